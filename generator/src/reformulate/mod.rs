//! From a problem to equivalent ones that are cheaper to solve, each with its way back.

use serde::{Deserialize, Serialize};

/// The steps of a reformulation, as a record keeps them.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Recipe {}
