//! What a record keeps of an action-matrix solver.

use serde::{Deserialize, Serialize};

use super::Tuning;
use super::search::Template;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct StoredPlan {
    /// The shipped template.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub plan: Option<Template>,
    /// Without it, the template is tuned again.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub tuning: Option<Tuning>,
    /// The template for instances that fail the check, if one is worth having.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub second_plan: Option<Template>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub second_tuning: Option<Tuning>,
    /// The templates behind the figures `smallest_basis` and `smallest`. A record of the first release lacks them.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub smallest_basis_plan: Option<Template>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub smallest_plan: Option<Template>,
}

impl StoredPlan {
    /// The tuning, unless it is that of an earlier release.
    pub fn current_tuning(&self) -> Option<Tuning> {
        self.tuning.filter(|tuning| tuning.precision.is_some())
    }
}
