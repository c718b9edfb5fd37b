//! The extension module `partita._core`: conversion only. Its types are in `_core.pyi`.

#[cfg(target_os = "linux")]
mod allocator;
mod callback;
mod diameter;
mod flow;
mod graph;
mod mst;
mod packing;
mod partition;
mod problem;
mod range;
mod range_cut;
mod restricted;
mod runtime;
mod sizes;
mod solve;
mod space;
mod split;
mod testing;

use pyo3::prelude::*;

// The cache of thread pools relies on the GIL to be consistent across a fork.
#[pymodule(gil_used = true)]
fn _core(module: &Bound<'_, PyModule>) -> PyResult<()> {
    callback::prepare(module.py())?;
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add_function(wrap_pyfunction!(diameter::widest_pair, module)?)?;
    module.add_function(wrap_pyfunction!(flow::cut_breakpoints, module)?)?;
    module.add_function(wrap_pyfunction!(flow::min_cut, module)?)?;
    module.add_function(wrap_pyfunction!(flow::parametric_cut, module)?)?;
    module.add_function(wrap_pyfunction!(graph::image_graph, module)?)?;
    module.add_function(wrap_pyfunction!(mst::minimum_spanning_tree, module)?)?;
    module.add_function(wrap_pyfunction!(restricted::ordering, module)?)?;
    module.add_function(wrap_pyfunction!(restricted::score, module)?)?;
    module.add_function(wrap_pyfunction!(runtime::ensure_memory, module)?)?;
    module.add_function(wrap_pyfunction!(runtime::usable_cores, module)?)?;
    module.add_function(wrap_pyfunction!(solve::solve, module)?)?;
    module.add_function(wrap_pyfunction!(solve::solve_groups, module)?)?;
    module.add_function(wrap_pyfunction!(solve::solve_many, module)?)?;
    module.add_function(wrap_pyfunction!(testing::override_for_tests, module)?)?;
    module.add_function(wrap_pyfunction!(split::balance_classes, module)?)?;
    module.add_function(wrap_pyfunction!(split::nearest_outside, module)?)
}
