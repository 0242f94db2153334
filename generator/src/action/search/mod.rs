//! Elimination templates: which multiples of the equations give an action matrix.
//!
//! A [`formulate`]d [`system`] and its quotient [`ring`] give a [`start`] from a sparse [`macaulay`]
//! matrix. A [`walk`] then adds rows to the [`expansion`] and [`prune`]s it, over and over, and the
//! [`search`] runs many walks against each other. What they [`finish`] is a [`Template`] of monomials,
//! which can be stored, and is [`instantiate`]d as an [`Elimination`] of coefficients.

mod candidates;
mod elimination;
mod expansion;
mod finish;
mod formulate;
mod frames;
mod instantiate;
mod macaulay;
mod monomial;
mod moves;
mod prune;
mod readout;
mod ring;
mod search;
mod setting;
mod start;
mod stored;
mod symmetry;
mod system;
mod tableau;
#[cfg(test)]
mod tests;
mod tournament;
mod walk;

pub use candidates::Candidates;
pub use elimination::Elimination;
pub use search::search;
pub use stored::Template;
