//! Plans: how a solver finds its roots. A [`Plan`] can be run as it is, or emitted.

mod backend;
pub mod cache;
mod candidates;
mod choose;
mod engine;
mod fit;
mod picture;
mod ranking;
pub mod record;
mod select;

pub use engine::{Engine, Plan};
pub use fit::stationary;
pub use picture::picture;
pub use select::{Request, derivation, plan, plan_after_counting, system};
