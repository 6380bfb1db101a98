//! Route choice for traffic models: sets of routes, and the loads that their trips put on edges.

#[cfg(feature = "batch")]
pub(crate) mod logit;
pub(crate) mod penalty;
