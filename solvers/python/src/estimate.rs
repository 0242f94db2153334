//! An estimator's call from Python: without the GIL, but heeding Ctrl-C.

use std::borrow::Cow;
use std::cell::Cell;
use std::time::Instant;

use minsolve::InterpretedEstimator;
use minsolve_core::estimate::internal::{Job, Task};
use minsolve_core::estimate::{Data, Error, Estimate, Options};
use minsolve_core::solver::Estimator;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyByteArray, PyBytes};

use crate::source::{SIGNAL_INTERVAL, doubles};

type Run<'a> = &'a (dyn Fn(&Job) -> Result<Estimate<Vec<f64>>, Error> + Sync);
/// The measurements of one kind, their weights and their threshold.
type Kind<'py> = (Bound<'py, PyBytes>, Option<Bound<'py, PyBytes>>, f64);

/// The estimator of an estimator file.
#[pyclass(frozen, module = "minsolve._native")]
pub struct EstimatorEngine(FileSource);

enum FileSource {
    Compiled(&'static Estimator),
    Interpreted(Box<InterpretedEstimator>),
}

#[pyfunction]
pub fn estimators() -> Vec<EstimatorEngine> {
    minsolve_catalog::ESTIMATORS
        .iter()
        .map(|estimator| EstimatorEngine(FileSource::Compiled(estimator)))
        .collect()
}

impl EstimatorEngine {
    pub fn interpreted(estimator: Box<InterpretedEstimator>) -> Self {
        Self(FileSource::Interpreted(estimator))
    }
}

#[pymethods]
impl EstimatorEngine {
    /// Its interface as JSON, and the warnings of the solvers that were planned for it.
    fn describe(&self) -> (&str, Vec<String>) {
        match &self.0 {
            FileSource::Compiled(estimator) => (estimator.interface, Vec::new()),
            FileSource::Interpreted(estimator) => (estimator.interface(), estimator.warnings()),
        }
    }

    fn estimate<'py>(&self, py: Python<'py>, request: Request<'py>) -> PyResult<Reply<'py>> {
        request.run(py, &|job| match &self.0 {
            FileSource::Compiled(estimator) => estimator.run(job),
            FileSource::Interpreted(estimator) => estimator.run(job),
        })
    }
}

/// `_native.Request`, a dictionary.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Request<'py> {
    kinds: Vec<Kind<'py>>,
    shared: Bound<'py, PyBytes>,
    initial: Option<Bound<'py, PyBytes>>,
    /// Whether to search, rather than only to fit from `initial`.
    samples: bool,
    confidence: f64,
    max_iterations: usize,
    min_iterations: usize,
    seed: u64,
    loss: String,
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
    reason: Option<String>,
}

impl<'py> Request<'py> {
    pub fn run(&self, py: Python<'py>, run: Run) -> PyResult<Reply<'py>> {
        let refuse = |error: Error| PyValueError::new_err(error.to_string());
        let mut options = Options::new(1.0);
        options.confidence = self.confidence;
        options.max_iterations = self.max_iterations;
        options.min_iterations = self.min_iterations;
        options.loss = self.loss.parse().map_err(refuse)?;
        options.seed = self.seed;
        options.sampling = self.sampling.parse().map_err(refuse)?;
        let kinds = self.kinds.iter().map(|(rows, weights, threshold)| {
            (rows.as_bytes(), weights.as_ref().map(|all| doubles(all.as_bytes())), *threshold)
        });
        let (kinds, shared): (Vec<_>, _) = (kinds.collect(), doubles(self.shared.as_bytes()));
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
            let rows: Vec<Cow<[f64]>> = kinds
                .iter()
                .map(|kind| {
                    bytemuck::try_cast_slice(kind.0)
                        .map_or_else(|_| doubles(kind.0).into(), Cow::from)
                })
                .collect();
            let data = rows.iter().zip(&kinds).map(|(rows, (_, weights, threshold))| {
                let data = Data::new(rows).threshold(*threshold);
                match weights {
                    Some(weights) => data.weights(weights),
                    None => data,
                }
            });
            run(&Job {
                task,
                data: &data.collect::<Vec<_>>(),
                shared: &shared,
                options: &options,
                interrupted: &interrupted,
            })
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
            reason: estimate.reason.map(|reason| reason.to_string()),
        })
    }
}
