//! `minsolve._native`: what the Python package cannot do in Python.
//!
//! Arrays cross as bytes of native doubles. The copy is what makes it safe to release the GIL while
//! other threads may change the caller's arrays, and it leaves NumPy's C interface out of the build.

#![forbid(unsafe_code)]

#[macro_use]
mod source;

mod autocal;
mod engine;
mod estimate;
mod interpreted;
mod threads;

use std::ffi::OsString;

use pyo3::prelude::*;

#[pyfunction]
fn minsolve_command(arguments: Vec<OsString>) -> u8 {
    minsolve::run(arguments)
}

#[pyfunction]
fn autocal_command(arguments: Vec<OsString>) -> u8 {
    minsolve_autocal::command::run(arguments)
}

#[pymodule]
mod _native {
    #[pymodule_export]
    use crate::autocal::{Calibration, CalibrationError, calibrate};
    #[pymodule_export]
    use crate::engine::{Engine, catalog};
    #[pymodule_export]
    use crate::estimate::{EstimatorEngine, estimators};
    #[pymodule_export]
    use crate::interpreted::{Derivatives, SpecError, load, loads};
    #[pymodule_export]
    use crate::{autocal_command, minsolve_command};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
