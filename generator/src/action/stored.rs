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
}
