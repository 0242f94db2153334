//! The combinatorics of depth relaxations, after Dal Cin, Duff, Magri and Pajdla, "Minimal
//! Perspective Autocalibration" (CVPR 2024).
//!
//! Distances between points are the same in every view, which gives more equations in depths and
//! intrinsics than there are unknowns. A relaxation keeps a square subset. This crate classifies
//! the subsets, writes each as a spec, and counts their solutions. It sits on top of the pipeline:
//! what it computes, it computes from the specs that it writes.
//!
//! This crate is a part of the generator `minsolve`, with no interface of its own.

#![forbid(unsafe_code)]

mod classes;
mod formulation;
mod jacobian;
pub mod listing;
pub mod picture;
mod prior;
mod relaxation;
pub mod results;
mod rigidity;
mod standings;
mod survey;
mod symmetry;
mod taxonomy;

pub use classes::{Class, Classes, Kind};
pub use formulation::{Formulation, Normalisation, Variant};
pub use prior::Setting;
pub use relaxation::Relaxation;
pub use standings::Standings;
pub use survey::{Shard, Survey};
pub use taxonomy::Taxonomy;
