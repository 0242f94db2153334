//! Exact algebra over a prime field: random instances, Groebner bases and the solution count.

mod analysis;
mod angles;
mod evaluate;
mod field;
mod groebner;
mod instance;
mod interpolation;
mod matrix;
mod meter;
mod monomials;
pub mod permutations;
mod quotient;
mod staircase;
#[cfg(test)]
mod tests;
mod truth;

pub use analysis::{Analysis, QUICK, analyze};
pub use evaluate::evaluate;
pub use field::{PrimeField, vectorized};
pub use instance::{Instance, STRIDE};
pub use interpolation::{Interpolation, Terms, monomials_of_degree, small_fraction};
pub use matrix::{Matrix, Span};
pub use meter::{Meter, Metered, unless_too_hard};
pub use quotient::{Quotient, Spectrum};
