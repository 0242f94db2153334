//! The catalogue's solvers on scenes that are built here, not by their specs' samples.
//!
//! A mistake that a spec and its sample share, such as a transposed rotation, shows only this way. The
//! scenes have pixel-sized coordinates, a far-off world origin, and the special cases that people try
//! first. Each solver's documentation names the cases that it cannot solve.

#![allow(non_snake_case, reason = "matrices have the names that the specs give them")]

mod absolute;
mod arms;
mod calibration;
mod depths;
mod relative;
mod scene;
