//! The extension module `kpaths._core`.

mod text;

mod avoided;
mod batch;
mod convert;
mod detached;
mod errors;
mod exceptions;
mod fork_lock;
mod graph;
mod integers;
mod labels;
mod lines;
mod path;
mod places;
mod plain;
mod query;
mod replacement;
mod steps;
mod stream;
mod trips;
mod turns;
mod watch;

use pyo3::prelude::*;

#[pymodule]
fn _core(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add("HAS_DEBUG_ASSERTIONS", cfg!(debug_assertions))?;
    fork_lock::count_forks(module.py())?;
    text::register(module)?;
    module.add("NO_NODE", crate::graph::Node::NONE.0)?;
    module.add_class::<batch::Table>()?;
    module.add_class::<graph::Graph>()?;
    module.add_class::<labels::Labels>()?;
    module.add_class::<lines::Finder>()?;
    module.add_class::<lines::Lines>()?;
    module.add_class::<path::Path>()?;
    module.add_class::<query::Query>()?;
    module.add_class::<stream::PathIterator>()?;
    module.add_class::<watch::Watch>()?;
    module.add_function(wrap_pyfunction!(convert::are_plain_changes, module)?)?;
    module.add_function(wrap_pyfunction!(places::spans, module)?)?;
    module.add_function(wrap_pyfunction!(replacement::replacement_paths, module)?)?;
    module.add_function(wrap_pyfunction!(steps::step_costs, module)?)?;
    module.add_function(wrap_pyfunction!(trips::trips, module)?)?;
    module.add_function(wrap_pyfunction!(path::restore_path, module)?)?;
    // PyO3 lists all of the above as exports, but the package chooses what is public.
    module.delattr("__all__")
}
