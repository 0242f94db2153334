//! An estimator's call from Python: without the GIL, but heeding Ctrl-C.

use std::cell::Cell;
use std::time::Instant;

use minsolve_core::estimate::internal::{Job, Task};
use minsolve_core::estimate::{Error, Options};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyByteArray, PyBytes};

use crate::source::{SIGNAL_INTERVAL, Source, doubles};

/// `_native.Request`, a dictionary.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Request<'py> {
    measurements: Bound<'py, PyBytes>,
    shared: Bound<'py, PyBytes>,
    initial: Option<Bound<'py, PyBytes>>,
    /// Whether to search, rather than only to fit from `initial`.
    samples: bool,
    threshold: f64,
    confidence: f64,
    max_iterations: usize,
    seed: u64,
    sampling: String,
}

/// `_native.Reply`, a dictionary.
#[derive(IntoPyObject)]
pub struct Reply<'py> {
    solution: Option<Bound<'py, PyByteArray>>,
    inliers: Bound<'py, PyByteArray>,
    rms: f64,
    iterations: usize,
    covariance: Option<Bound<'py, PyByteArray>>,
    supported: bool,
    determined: bool,
}

impl<'py> Request<'py> {
    pub fn run(&self, py: Python<'py>, source: &Source) -> PyResult<Reply<'py>> {
        let refuse = |error: Error| PyValueError::new_err(error.to_string());
        let mut options = Options::new(self.threshold);
        options.confidence = self.confidence;
        options.max_iterations = self.max_iterations;
        options.seed = self.seed;
        options.sampling = self.sampling.parse().map_err(refuse)?;
        let (measurements, shared) = (self.measurements.as_bytes(), self.shared.as_bytes());
        let initial = self.initial.as_ref().map(|model| doubles(model.as_bytes()));
        let task = match initial.as_deref() {
            Some(model) if !self.samples => Task::Refine(model),
            initial => Task::Estimate { initial },
        };
        let estimate = py.detach(|| {
            let (looked, signal) = (Cell::new(Instant::now()), Cell::new(None));
            let interrupted = || {
                if looked.get().elapsed() < SIGNAL_INTERVAL {
                    return false;
                }
                let raised = Python::attach(|py| py.check_signals()).err();
                looked.set(Instant::now());
                raised.map(|error| signal.set(Some(error))).is_some()
            };
            let (measurements, shared) = (&doubles(measurements), &doubles(shared));
            let job =
                Job { task, measurements, shared, options: &options, interrupted: &interrupted };
            source
                .run_estimator(&job)
                .map_err(|error| signal.take().unwrap_or_else(|| refuse(error)))
        })?;
        let array = |values: &[f64]| PyByteArray::new(py, bytemuck::cast_slice(values));
        Ok(Reply {
            solution: estimate.solution.as_deref().map(array),
            inliers: PyByteArray::new(py, bytemuck::cast_slice(&estimate.inliers)),
            rms: estimate.rms,
            iterations: estimate.iterations,
            covariance: estimate.covariance.as_ref().map(|matrix| array(matrix.as_slice())),
            supported: estimate.supported,
            determined: estimate.determined,
        })
    }
}
