//! What is counted and measured of a solver, whichever back end it has.

mod accuracy;
mod cost;
mod equations;
mod measure;
mod reason;
mod reference;
mod report;

pub use accuracy::{Accuracy, percent};
pub use cost::{Cost, EXTENDED_COST, FALLBACK_COST, Performance, extra_attempts};
pub use measure::{Effort, Subject, measure, samples, share_found};
pub use reason::{HURRIED, Reason};
pub use reference::{Reference, Verdict};
use serde::{Deserialize, Serialize};

use crate::algebra::Analysis;
use crate::graph::Backend;

/// Rows and columns of an elimination template.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Size {
    pub rows: usize,
    pub cols: usize,
    /// For a template that does not ship, the share of the sample's scenes that it finds.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub found: Option<f64>,
}

impl From<[usize; 2]> for Size {
    fn from([rows, cols]: [usize; 2]) -> Self {
        Self { rows, cols, found: None }
    }
}

impl std::fmt::Display for Size {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}x{}", self.rows, self.cols)
    }
}

/// The solutions of a random instance over a prime field.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ExactCount {
    /// With multiplicity.
    pub solutions: usize,
    pub distinct: usize,
}

/// What is known of a solver. `analyze --json` prints it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Figures {
    /// Complex solutions, with multiplicity.
    pub solutions: usize,
    /// Different ones.
    pub distinct: usize,
    pub backend: Backend,
    /// Why that back end was taken.
    pub reason: Reason,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub template: Option<Size>,
    /// The smallest template found whose basis has no false roots.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub smallest_basis: Option<Size>,
    /// The smallest of any kind.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub smallest: Option<Size>,
    /// The paths that a homotopy tracks.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub paths: Option<usize>,
    /// Why a homotopy's count is believed, or what it may miss.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub evidence: Option<String>,
    /// For one instance of an action matrix, or one evaluation and linear solve of a homotopy.
    pub operations: usize,
    pub accuracy: Accuracy,
    /// Roots that the solver is known to leave out, and why; one sentence each.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub omissions: Vec<String>,
}

impl ExactCount {
    pub fn of(analysis: &Analysis) -> Self {
        Self {
            solutions: analysis.solutions,
            distinct: analysis.distinct.unwrap_or(analysis.solutions),
        }
    }
}

impl Figures {
    /// Those that every solver has.
    pub fn new(count: ExactCount, backend: Backend, operations: usize, accuracy: Accuracy) -> Self {
        Self {
            solutions: count.solutions,
            distinct: count.distinct,
            backend,
            reason: Reason::NoRival,
            template: None,
            smallest_basis: None,
            smallest: None,
            paths: None,
            evidence: None,
            operations,
            accuracy,
            omissions: Vec::new(),
        }
    }
}
