//! Tuning constants that have a second, smaller value for the unit tests.
//!
//! Some branches are taken only after much work, or at a node of high degree. The tests' graphs are
//! small enough for brute force, so only small thresholds reach those branches. The tests use the
//! small values, unless `KPATHS_TUNING=shipped` is set, and so one test program checks both.

/// A constant that changes how much work a search does, and never its answer.
#[derive(Clone, Copy)]
pub(crate) struct Tuned {
    pub(crate) shipped: usize,
    pub(crate) small: usize,
}

impl Tuned {
    /// Outside the unit tests, this compiles to the shipped value.
    #[inline]
    pub(crate) fn get(self) -> usize {
        if is_small() { self.small } else { self.shipped }
    }
}

#[cfg(not(test))]
const fn is_small() -> bool {
    false
}

/// Whether this run of the tests has the small values.
#[cfg(test)]
fn is_small() -> bool {
    static IS_SMALL: std::sync::LazyLock<bool> =
        std::sync::LazyLock::new(|| match std::env::var_os("KPATHS_TUNING") {
            None => true,
            Some(name) if name == "small" => true,
            Some(name) if name == "shipped" => false,
            Some(name) => panic!("KPATHS_TUNING is {}. Give small or shipped.", name.display()),
        });
    *IS_SMALL
}
