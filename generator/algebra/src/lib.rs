//! The stages whose own loops take the time: straight-line [`program`]s, exact [`algebra`], the [`figures`] of a solver, and the
//! templates of the [`action`]-matrix back end.
//!
//! This crate is a part of the generator `minsolve`, with no interface of its own.

#![forbid(unsafe_code)]

pub mod action;
pub mod algebra;
pub mod figures;
mod parallel;
pub mod program;

use minsolve_graph::{budget, error, graph};
