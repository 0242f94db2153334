//! The action-matrix back end: the [`search`] for templates, and a template lowered to the core's tables, which can be
//! run as it is or emitted. Templates are [`choose`]n and [`tune`]d by running them in [`trial`]s.

mod choose;
mod elimination;
mod formulation;
mod fronts;
mod lower;
mod plan;
mod polynomial;
mod price;
mod recentre;
mod routines;
pub mod search;
mod second;
mod solver;
mod start;
mod stored;
mod trial;
mod tune;

pub use lower::lower;
pub use plan::ActionPlan;
pub use price::MOST_UNROLLED;
pub use solver::{ActionSolver, rebuild, replay, search_and_choose};
pub use stored::StoredPlan;
pub use tune::Tuning;
