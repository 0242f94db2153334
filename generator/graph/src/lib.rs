//! A problem as an expression [`graph`], and the errors and limits that all stages share.
//!
//! This crate is a part of the generator `minsolve`, with no interface of its own.

#![forbid(unsafe_code)]

pub mod budget;
pub mod error;
pub mod graph;
