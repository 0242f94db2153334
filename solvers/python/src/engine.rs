//! One solver on flat rows, whether it is compiled or interpreted.

use std::path::PathBuf;
use std::time::Instant;

use minsolve::{Loaded, Options};
use minsolve_core::homotopy;
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyByteArray;

use crate::estimate::{EstimatorEngine, Reply, Request};
pub use crate::source::doubles;
use crate::source::{Description, SIGNAL_INTERVAL, Source};

/// Instances that an action-matrix solver takes at a time: enough to fill its lanes.
const CHUNK: usize = 512;

pyo3::create_exception!(minsolve, SpecError, PyValueError, "A spec cannot be read or solved.");

#[pyclass(frozen, module = "minsolve._native")]
pub struct Engine {
    source: Source,
    /// Instances solved in one go. One homotopy instance fills the lanes with its own paths.
    chunk: usize,
    /// The bytes of one instance.
    row: usize,
}

/// What a file gives.
#[derive(IntoPyObject)]
pub enum Either {
    Solver(Engine),
    Estimator(EstimatorEngine),
}

#[pyfunction]
pub fn catalog() -> Vec<Engine> {
    minsolve_catalog::SOLVERS.iter().map(|solver| Engine::new(Source::Compiled(solver))).collect()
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
    let loaded = py.detach(|| plan(&options)).map_err(|e| SpecError::new_err(e.to_string()))?;
    Ok(match loaded {
        Loaded::Solver(solver) => Either::Solver(Engine::new(Source::Interpreted(solver))),
        Loaded::Estimator(estimator) => Either::Estimator(EstimatorEngine::interpreted(estimator)),
    })
}

#[pymethods]
impl Engine {
    fn describe(&self) -> Description {
        self.source.describe()
    }

    fn solve<'py>(&self, py: Python<'py>, input: &[u8]) -> PyResult<Bound<'py, PyByteArray>> {
        self.row_bytes(1, input)?;
        let mut values: Vec<f64> = Vec::new();
        py.detach(|| self.run(1, input, |_, solution| values.extend_from_slice(solution)));
        Ok(PyByteArray::new(py, bytemuck::cast_slice(&values)))
    }

    /// The solutions in the order of their instances, and `count + 1` offsets into them.
    fn solve_batch<'py>(
        &self,
        py: Python<'py>,
        count: usize,
        inputs: &[u8],
    ) -> PyResult<(Bound<'py, PyByteArray>, Bound<'py, PyByteArray>)> {
        let row = self.row_bytes(count, inputs)?;
        let (mut values, mut offsets) = (Vec::<f64>::new(), vec![0_usize]);
        let mut pending = vec![(0, Vec::new()); self.chunk.min(count)];
        while offsets.len() <= count {
            py.detach(|| {
                let start = Instant::now();
                while offsets.len() <= count && start.elapsed() < SIGNAL_INTERVAL {
                    let first = offsets.len() - 1;
                    let size = self.chunk.min(count - first);
                    self.run(size, &inputs[first * row..][..size * row], |index, solution| {
                        pending[index].0 += 1;
                        pending[index].1.extend_from_slice(solution);
                    });
                    for (found, solutions) in &mut pending[..size] {
                        values.append(solutions);
                        offsets.push(offsets[offsets.len() - 1] + std::mem::take(found));
                    }
                }
            });
            py.check_signals()?;
        }
        let values = PyByteArray::new(py, bytemuck::cast_slice(&values));
        Ok((values, PyByteArray::new(py, bytemuck::cast_slice(&offsets))))
    }

    /// Each number of each root as its real and its imaginary part.
    fn solve_complex<'py>(
        &self,
        py: Python<'py>,
        input: &[u8],
    ) -> PyResult<Bound<'py, PyByteArray>> {
        self.row_bytes(1, input)?;
        let roots = py.detach(|| self.source.solve_complex(&doubles(input)));
        let numbers = roots.iter().flat_map(|root| &root.solution);
        let values: Vec<f64> = numbers.flat_map(|number| [number.re, number.im]).collect();
        Ok(PyByteArray::new(py, bytemuck::cast_slice(&values)))
    }

    /// The solutions, how each path ended, and the steps. `fast` without `paths` takes the usual number.
    fn solve_with<'py>(
        &self,
        py: Python<'py>,
        input: &[u8],
        threads: usize,
        fast: bool,
        paths: Option<usize>,
    ) -> PyResult<(Bound<'py, PyByteArray>, Vec<String>, u64)> {
        self.row_bytes(1, input)?;
        let mut options =
            if fast { homotopy::Options::fast() } else { homotopy::Options::default() };
        options.threads = threads;
        options.fast_paths = paths.or(options.fast_paths);
        let mut values: Vec<f64> = Vec::new();
        let keep = |solution: &[f64]| values.extend_from_slice(solution);
        let report = py.detach(|| self.source.solve_with(&doubles(input), &options, keep));
        let report = report.ok_or_else(|| PyTypeError::new_err("this is not a homotopy solver"))?;
        let endings = report.paths.iter().map(|status| format!("{status:?}").to_lowercase());
        Ok((PyByteArray::new(py, bytemuck::cast_slice(&values)), endings.collect(), report.steps))
    }

    fn estimate<'py>(&self, py: Python<'py>, request: Request<'py>) -> PyResult<Reply<'py>> {
        request.run(py, &|job| self.source.run_estimator(job))
    }

    /// The inputs and the true solution.
    fn sample(&self, seed: u64) -> (Vec<f64>, Vec<f64>) {
        let scene = self.source.sample(seed);
        (scene.input, scene.truth)
    }
}

impl Engine {
    fn new(source: Source) -> Self {
        let chunk = if source.is_homotopy() { 1 } else { CHUNK };
        Self { chunk, row: source.input_len() * size_of::<f64>(), source }
    }

    /// The size of one instance, if `inputs` holds `count` of them.
    fn row_bytes(&self, count: usize, inputs: &[u8]) -> PyResult<usize> {
        let row = self.row;
        match count.checked_mul(row) == Some(inputs.len()) {
            true => Ok(row),
            false => Err(PyValueError::new_err(format!("expected {count} rows of {row} bytes"))),
        }
    }

    fn run(&self, count: usize, inputs: &[u8], visit: impl FnMut(usize, &[f64])) {
        self.source.solve(count, &doubles(inputs), visit);
    }
}
