//! `minsolve._native`: what the Python package cannot do in Python.
//!
//! Arrays cross as bytes of native doubles. The copy is what makes it safe to release the GIL while
//! other threads may change the caller's arrays, and it leaves NumPy's C interface out of the build.

#![forbid(unsafe_code)]

mod autocal;
mod engine;
mod estimate;
mod source;

use pyo3::prelude::*;

#[pymodule]
mod _native {
    #[pymodule_export]
    use crate::autocal::{Calibration, CalibrationError, calibrate};
    #[pymodule_export]
    use crate::engine::{Engine, SpecError, catalog, load, loads};
    #[pymodule_export]
    use crate::estimate::{EstimatorEngine, estimators};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
