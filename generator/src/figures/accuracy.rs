//! A plan's measured accuracy.

use minsolve_core::accuracy::share_found;
use serde::{Deserialize, Serialize};

/// How a plan did, in scalar arithmetic, which is the same on every machine.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Accuracy {
    pub scenes: usize,
    /// The share of them on which the truth was found.
    pub found: f64,
    /// The base-10 logarithm of the median error, to one decimal.
    pub median_log10_error: f64,
}

impl std::fmt::Display for Accuracy {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let (found, median) = (100.0 * self.found, 10_f64.powf(self.median_log10_error));
        write!(f, "found {found:.2}% of {} scenes, median error {median:.0e}", self.scenes)
    }
}

impl Accuracy {
    pub fn of(errors: &[f64]) -> Self {
        let mut sorted = errors.to_vec();
        sorted.sort_by(f64::total_cmp);
        let median = sorted[sorted.len() / 2].clamp(1e-17, 1.0);
        Self {
            scenes: errors.len(),
            found: (share_found(errors) * 1e4).round() / 1e4,
            median_log10_error: (libm::log10(median) * 10.0).round() / 10.0,
        }
    }
}
