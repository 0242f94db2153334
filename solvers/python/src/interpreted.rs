//! Specs that are planned at run time, and the derivatives of any spec. A generated package has neither.

use std::path::PathBuf;

use minsolve::{Backend, Interpreter, Loaded, Options};
use minsolve_core::estimate::internal::Job;
use minsolve_core::solver::{RootVisitor, Sink};
use minsolve_core::{ComplexRoot, Scene, homotopy};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyByteArray;

use crate::engine::Engine;
use crate::estimate::EstimatorEngine;
use crate::source::{Description, Estimated, Source, doubles};
use crate::threads::on_own_threads;

pyo3::create_exception!(minsolve, SpecError, PyValueError, "A spec cannot be read or solved.");

/// What a file gives.
#[derive(IntoPyObject)]
pub enum Either {
    Solver(Engine),
    Estimator(EstimatorEngine),
}

#[pyfunction]
pub fn load(py: Python, path: PathBuf, max_seconds: Option<f64>) -> PyResult<Either> {
    interpret(py, max_seconds, |options| Loaded::load(&path, options))
}

#[pyfunction]
pub fn loads(py: Python, text: &str, max_seconds: Option<f64>) -> PyResult<Either> {
    interpret(py, max_seconds, |options| Loaded::from_text(text, options))
}

fn interpret(
    py: Python,
    max_seconds: Option<f64>,
    plan: impl FnOnce(&Options) -> minsolve::Result<Loaded> + Send,
) -> PyResult<Either> {
    let mut options = Options::default();
    options.cache = true;
    options.limits.seconds = max_seconds.unwrap_or(options.limits.seconds);
    Ok(match py.detach(|| on_own_threads(|| plan(&options)))?.map_err(spec_error)? {
        Loaded::Solver(solver) => Either::Solver(Engine::new(solver)),
        Loaded::Estimator(estimator) => Either::Estimator(EstimatorEngine {
            interface: estimator.interface().into(),
            warnings: estimator.warnings(),
            run: Box::new(move |job| estimator.run(job)),
        }),
    })
}

fn spec_error(error: minsolve::Error) -> PyErr {
    SpecError::new_err(error.to_string())
}

impl Source for Interpreter {
    forward!(Interpreter);

    fn describe(&self) -> Description {
        let entry = |(name, shape): (&str, &[usize])| {
            (name.into(), shape.into(), Interpreter::describe(self, name).into())
        };
        Description {
            name: self.name().into(),
            doc: self.doc().into(),
            is_homotopy: self.backend() == Backend::Homotopy,
            warnings: self.warnings(),
            inputs: self.inputs().map(entry).collect(),
            returns: self.returns().map(entry).collect(),
            max_solutions: self.max_solutions(),
            estimator: self.estimator_interface().map(String::from),
            spec: Some(self.spec_copy()),
        }
    }

    fn run_estimator(&self, job: &Job) -> Estimated {
        Interpreter::run_estimator(self, job)
    }
}

#[pyclass(frozen, module = "minsolve._native")]
pub struct Derivatives(minsolve::Derivatives);

#[pymethods]
impl Derivatives {
    #[new]
    fn new(py: Python, spec: &str) -> PyResult<Self> {
        py.detach(|| minsolve::Derivatives::from_copy(spec)).map(Self).map_err(spec_error)
    }

    #[getter]
    fn unknowns(&self) -> usize {
        self.0.lengths()[1]
    }

    /// A gradient for each row of `inputs`, summed over its rows of `roots` and `weights`. `instances` says whose each is.
    fn gradients<'py>(
        &self,
        py: Python<'py>,
        inputs: &[u8],
        instances: &[u8],
        roots: &[u8],
        weights: &[u8],
    ) -> PyResult<Bound<'py, PyByteArray>> {
        let (arrays, lengths) = ([inputs, roots, weights].map(doubles), self.0.lengths());
        let instances: Vec<usize> =
            instances.chunks_exact(size_of::<usize>()).map(bytemuck::pod_read_unaligned).collect();
        let rows = instances.iter().max().map_or(0, |last| last.saturating_add(1));
        let rows = [rows, instances.len(), instances.len()];
        if (0..3).any(|index| arrays[index].len() < rows[index].saturating_mul(lengths[index])) {
            return Err(PyValueError::new_err("the solver does not match the copy of its spec"));
        }
        let row =
            |array: usize, row: usize| &arrays[array][row * lengths[array]..][..lengths[array]];
        let job = |index: usize| [row(0, instances[index]), row(1, index), row(2, index)];
        let mut gradients = vec![0.0; arrays[0].len()];
        py.detach(|| self.0.add_gradients(&instances, &job, &mut gradients));
        Ok(PyByteArray::new(py, bytemuck::cast_slice(&gradients)))
    }
}
