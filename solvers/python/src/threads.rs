//! Parallel work in a process that may fork.

use pyo3::exceptions::PyOSError;
use pyo3::prelude::*;

/// Runs `work` on a pool of threads that ends with it. A forked child inherits rayon's global pool without its threads, and
/// would wait for them for ever.
pub fn on_own_threads<R: Send>(work: impl FnOnce() -> R + Send) -> PyResult<R> {
    /// As much as a main thread has, since solvers work on the stack.
    const STACK: usize = 8 << 20;
    rayon::ThreadPoolBuilder::new()
        .stack_size(STACK)
        .build_scoped(rayon::ThreadBuilder::run, |pool| pool.install(work))
        .map_err(|cause| PyOSError::new_err(format!("cannot start threads: {cause}")))
}
