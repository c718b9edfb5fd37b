//! The extension module `partita._core`: conversion only.
//!
//! Python passes records, which are dicts with fixed keys, and gets records back. Their Python
//! types are in `partita/_records.py`, and those of the functions are in `partita/_core.pyi`.
//!
//! The files are listed in layers, and each uses only those before it.

// The process, and the way into the core and back.
#[cfg(target_os = "linux")]
mod allocator;
mod callback;
mod errors;
mod testing;

mod runtime;

// Arguments and results that several problems share.
mod rows;

mod sizes;
mod space;
mod values;

mod graph;
mod partition;

mod problem;

// One file for each module of the core that Python calls.
mod blocks;
mod diameter;
mod flow;
mod folds;
mod max_split;
mod mst;
mod ordering;
mod packing;
mod range;
mod range_cut;
mod split_ordering;

// Runs any problem, alone or among many.
mod solve;

mod batch;

use pyo3::prelude::*;

// The cache of thread pools relies on the GIL to be consistent across a fork.
#[pymodule(gil_used = true)]
fn _core(module: &Bound<'_, PyModule>) -> PyResult<()> {
    callback::prepare(module.py())?;
    partita_core::message::keep_parts();
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add_function(wrap_pyfunction!(batch::solve_groups, module)?)?;
    module.add_function(wrap_pyfunction!(batch::solve_many, module)?)?;
    module.add_function(wrap_pyfunction!(blocks::close_pairs, module)?)?;
    module.add_function(wrap_pyfunction!(blocks::merge_near_pairs, module)?)?;
    module.add_function(wrap_pyfunction!(blocks::near_pairs, module)?)?;
    module.add_function(wrap_pyfunction!(blocks::plan_blocks, module)?)?;
    module.add_function(wrap_pyfunction!(diameter::widest_pair, module)?)?;
    module.add_function(wrap_pyfunction!(flow::cut_breakpoints, module)?)?;
    module.add_function(wrap_pyfunction!(flow::min_cut, module)?)?;
    module.add_function(wrap_pyfunction!(flow::parametric_cut, module)?)?;
    module.add_function(wrap_pyfunction!(folds::pairs_for_folds, module)?)?;
    module.add_function(wrap_pyfunction!(graph::image_graph, module)?)?;
    module.add_function(wrap_pyfunction!(graph::number_names, module)?)?;
    module.add_function(wrap_pyfunction!(max_split::nearest_outside, module)?)?;
    module.add_function(wrap_pyfunction!(mst::minimum_spanning_tree, module)?)?;
    module.add_function(wrap_pyfunction!(ordering::ordering, module)?)?;
    module.add_function(wrap_pyfunction!(runtime::ensure_memory, module)?)?;
    module.add_function(wrap_pyfunction!(runtime::usable_cores, module)?)?;
    module.add_function(wrap_pyfunction!(solve::solve, module)?)?;
    module.add_function(wrap_pyfunction!(split_ordering::score, module)?)?;
    module.add_function(wrap_pyfunction!(testing::override_for_tests, module)?)?;
    module.add_function(wrap_pyfunction!(testing::stages_for_tests, module)?)?;
    Ok(())
}
