//! Autocalibration for Python.

use std::ops::ControlFlow;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::mpsc::RecvTimeoutError;
use std::time::Duration;

use minsolve_autocal::{Error, ErrorKind, Options, Tracks};
use pyo3::exceptions::{PyOSError, PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyType};

use crate::threads::on_own_threads;

/// How long Ctrl-C may go unnoticed.
const SIGNAL_INTERVAL: Duration = Duration::from_millis(50);

pyo3::create_exception!(
    minsolve,
    CalibrationError,
    PyRuntimeError,
    "The tracks are valid, but no camera explains enough of them."
);

/// Files and folders, or the number of views and the rows of coordinates.
#[derive(FromPyObject)]
pub enum Source<'py> {
    Rows(usize, Bound<'py, PyBytes>),
    Paths(Vec<PathBuf>),
}

/// The keyword arguments of `minsolve.autocal`.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Settings {
    size: Option<[u32; 2]>,
    prior: Option<String>,
    focal: Option<[f64; 2]>,
    aspect: Option<f64>,
    principal_point: Option<[f64; 2]>,
    skew: Option<f64>,
    distortion: Option<String>,
    solver: Option<String>,
    threshold: Option<f64>,
    seed: u64,
    camera: Option<u32>,
}

impl Settings {
    fn options(&self) -> Result<Options, Error> {
        let mut options = Options::default();
        options.size = self.size;
        options.prior = self.prior.as_deref().map(str::parse).transpose()?;
        options.focal = self.focal;
        options.aspect = self.aspect;
        options.principal_point = self.principal_point;
        options.skew = self.skew;
        options.distortion =
            self.distortion.as_deref().map_or(Ok(options.distortion), str::parse)?;
        options.solver = self.solver.as_deref().map_or(Ok(options.solver), str::parse)?;
        options.threshold = self.threshold;
        options.seed = self.seed;
        Ok(options)
    }
}

#[pyclass(frozen, module = "minsolve._native")]
pub struct Calibration(minsolve_autocal::Calibration);

#[pymethods]
impl Calibration {
    /// Opens what `__reduce__` saved.
    #[new]
    fn new(saved: &[u8]) -> PyResult<Self> {
        minsolve_autocal::Calibration::from_bytes(saved).map(Self).map_err(raise)
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> (Bound<'py, PyType>, (Bound<'py, PyBytes>,)) {
        (py.get_type::<Self>(), (PyBytes::new(py, &self.0.to_bytes()),))
    }

    fn to_json(&self) -> String {
        self.0.to_json()
    }

    fn inlier_mask(&self) -> Vec<bool> {
        self.0.inlier_mask()
    }

    /// Gives what the model cannot hold.
    fn write_colmap(&self, py: Python, folder: PathBuf, overwrite: bool) -> PyResult<Vec<String>> {
        let write = || {
            if overwrite { self.0.overwrite_colmap(folder) } else { self.0.write_colmap(folder) }
        };
        py.detach(|| write().map(|()| self.0.colmap_caveats())).map_err(raise)
    }

    /// Gives what OpenCV will not use.
    fn write_opencv(&self, py: Python, path: PathBuf) -> PyResult<Vec<String>> {
        py.detach(|| self.0.write_opencv(path).map(|()| self.0.opencv_caveats())).map_err(raise)
    }

    fn write_report(&self, py: Python, path: PathBuf) -> PyResult<()> {
        py.detach(|| self.0.write_report(path)).map_err(raise)
    }
}

#[pyfunction]
pub fn calibrate(py: Python, source: Source, settings: Settings) -> PyResult<Calibration> {
    let options = settings.options().map_err(raise)?;
    let (given, paths) = match source {
        Source::Rows(views, rows) => {
            (Some(Tracks::from_rows(views, &crate::source::doubles(rows.as_bytes()))), Vec::new())
        }
        Source::Paths(paths) => (None, paths),
    };
    let result = interruptible(py, move |proceed| {
        let read = || Tracks::read_until(&paths, settings.camera, |_| proceed());
        minsolve_autocal::calibrate_until(&given.unwrap_or_else(read)?, &options, |_| proceed())
    });
    result?.map(Calibration).map_err(raise)
}

/// Runs `work` on a thread of its own while this one watches for signals. On Ctrl-C this returns at
/// once, and the function that `work` is given tells it to stop.
fn interruptible<T: Send + 'static>(
    py: Python,
    work: impl FnOnce(&(dyn Fn() -> ControlFlow<()> + Sync)) -> T + Send + 'static,
) -> PyResult<T> {
    let waiting = Arc::new(());
    let caller = Arc::downgrade(&waiting);
    let (sender, mut receiver) = std::sync::mpsc::channel();
    std::thread::Builder::new().spawn(move || {
        let proceed = || match caller.strong_count() {
            0 => ControlFlow::Break(()),
            _ => ControlFlow::Continue(()),
        };
        // Nobody listens after an interrupt.
        let _ = sender.send(on_own_threads(|| work(&proceed)));
    })?;
    loop {
        let receiver = &mut receiver;
        match py.detach(move || receiver.recv_timeout(SIGNAL_INTERVAL)) {
            Ok(result) => return result,
            Err(RecvTimeoutError::Timeout) => py.check_signals()?,
            Err(RecvTimeoutError::Disconnected) => {
                return Err(PyRuntimeError::new_err("the calibration ended without a result"));
            }
        }
    }
}

fn raise(error: Error) -> PyErr {
    match error.kind() {
        ErrorKind::Io => PyOSError::new_err(error.to_string()),
        ErrorKind::NoSolution => CalibrationError::new_err(error.to_string()),
        _ => PyValueError::new_err(error.to_string()),
    }
}
