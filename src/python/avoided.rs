//! The nodes and edges to avoid, as the Python package hands them over.

use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::PyBytes;

use super::convert;
use crate::error::Error;
use crate::graph::AnyGraph;
use crate::search::{Avoided, Ids};

/// The avoided nodes and the avoided edges, as Python gives them.
#[derive(FromPyObject)]
pub(super) struct GivenAvoided(GivenIds, GivenIds);

impl GivenAvoided {
    pub(super) fn on(&self, graph: &AnyGraph) -> Result<Avoided, Error> {
        Avoided::new(&graph.topology, self.0.ids(), self.1.ids())
    }
}

enum GivenIds {
    Listed(Vec<usize>),
    Bits(PyBackedBytes),
}

impl GivenIds {
    fn ids(&self) -> Ids<'_> {
        match self {
            Self::Listed(ids) => Ids::Listed(ids),
            Self::Bits(bytes) => Ids::Bits(bytes),
        }
    }
}

impl FromPyObject<'_, '_> for GivenIds {
    type Error = PyErr;

    // The derived form would make and drop an exception for each variant that it tries in vain.
    fn extract(ids: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        match ids.cast::<PyBytes>() {
            Ok(bytes) => Ok(Self::Bits(bytes.to_owned().into())),
            Err(_) => convert::listed(&*ids.cast()?).map(Self::Listed),
        }
    }
}
