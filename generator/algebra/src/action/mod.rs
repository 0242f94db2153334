//! The action-matrix back end: the [`search`] for templates, and a template lowered to the core's tables, which can be
//! run as it is or emitted. Templates are [`screen`]ed and [`tune`]d by running them in [`trial`]s.

mod base_cost;
mod elimination;
mod formulation;
mod fronts;
mod lower;
mod plan;
mod polynomial;
mod recentre;
mod routines;
mod screen;
pub mod search;
mod second;
mod solver;
mod start;
mod stored;
mod trial;
mod tune;
mod tuning;

pub use base_cost::MOST_UNROLLED;
pub use lower::lower;
pub use plan::ActionPlan;
pub use screen::Finalist;
pub use solver::{ActionSolver, Finalists, rebuild, replay};
pub use stored::StoredPlan;
pub use tuning::Tuning;
