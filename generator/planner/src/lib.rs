//! From a problem to its [`plan`], by way of the systems that [`reformulate`] derives, and of the [`homotopy`] back end.
//!
//! This crate is a part of the generator `minsolve`, with no interface of its own.

#![forbid(unsafe_code)]

pub mod homotopy;
pub mod plan;
pub mod reformulate;

use minsolve_algebra::{action, algebra, figures, program};
use minsolve_graph::{budget, error, graph};
use minsolve_spec::{files, words};
