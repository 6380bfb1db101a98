//! The forms in which serde stores graphs and options. `tests/pickles/README.md` describes them.
//!
//! Later releases must load all of these, so they repeat the fields that they need, and follow no
//! change to the types that they stand for. A new layout takes a new version.

mod graph;
mod numbers;
mod options;

use serde::de::Error as _;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::error::Error;

const VERSION: u32 = 1;

/// The version is the first field of each form, so that a later form is refused before it is
/// misread.
struct Version;

impl Serialize for Version {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        VERSION.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Version {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        match u32::deserialize(deserializer)? {
            VERSION => Ok(Self),
            other => Err(D::Error::custom(format!(
                "this was stored in format {other}, but this release of kpaths reads only format \
                 {VERSION}. Upgrade kpaths."
            ))),
        }
    }
}

/// A type that is stored as its `Form`.
trait Stored: Sized {
    type Form;

    fn to_form(&self) -> Result<Self::Form, Error>;

    /// The form may come from anywhere, so nothing in it is trusted.
    fn from_form(form: Self::Form) -> Result<Self, Error>;
}

macro_rules! through_form {
    ($($type:ident $(<$weight:ident>)?),*) => {$(
        impl$(<$weight: $crate::api::Weight>)? serde::Serialize for $type$(<$weight>)? {
            fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                self.to_form().map_err(serde::ser::Error::custom)?.serialize(serializer)
            }
        }

        impl<'de, $($weight: $crate::api::Weight)?> serde::Deserialize<'de> for $type$(<$weight>)? {
            fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                let form = serde::Deserialize::deserialize(deserializer)?;
                Self::from_form(form).map_err(serde::de::Error::custom)
            }
        }
    )*};
}
use through_form;
