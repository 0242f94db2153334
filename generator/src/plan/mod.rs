//! Plans: how a solver finds its roots. A [`Plan`] can be run as it is, or emitted.

mod backend;
mod engine;
pub mod record;
mod select;

pub use engine::{Engine, Plan};
pub use select::{Request, plan};
