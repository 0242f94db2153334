//! Elimination templates: which multiples of the equations give an action matrix.
//!
//! Each [`formulation`](super::formulation) gives a few [`start`](super::start)s from a sparse Macaulay
//! matrix, and a few from [`sparse`] resultants. A [`walk`] then adds rows to the [`expansion`] and [`prune`]s it, over and over, and the
//! [`search`] runs many walks against each other. What they [`finish`] is a [`Template`] of monomials,
//! which can be stored, and is [`instantiate`]d as an [`Elimination`] of coefficients.

mod cancellation;
mod candidates;
mod elimination;
mod expansion;
mod finish;
mod instantiate;
mod moves;
mod polytope;
mod prune;
mod readout;
mod schur;
mod signs;
mod sparse;
mod stored;
mod tableau;
#[cfg(test)]
mod tests;
mod tournament;
mod tracks;
mod walk;

pub use candidates::Candidates;
pub use elimination::Elimination;
pub use stored::Template;
pub use tracks::{first_templates, search};
