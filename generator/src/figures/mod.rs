//! What is counted and measured of a solver, whichever back end it has.

mod accuracy;

pub use accuracy::Accuracy;
use serde::{Deserialize, Serialize};

use crate::spec::Backend;

/// Rows and columns of an elimination template.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Size {
    pub rows: usize,
    pub cols: usize,
}

impl From<[usize; 2]> for Size {
    fn from([rows, cols]: [usize; 2]) -> Self {
        Self { rows, cols }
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
    pub reason: String,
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

impl Figures {
    /// Reasons not to rely on the solver; one sentence each.
    pub fn warnings(&self) -> Vec<String> {
        self.omissions.clone()
    }

    /// What `analyze` prints after the count.
    pub fn report(&self) -> Vec<String> {
        let mut lines = Vec::new();
        lines.push(format!("  back end    {}, because {}", self.backend, self.reason));
        lines.extend(self.template.map(|size| format!("  template    {size}")));
        // A pre-reduced template can ship and be smaller than any that is recorded as the smallest.
        let area = |size: Size| size.rows * size.cols;
        let smaller = self.smallest.filter(|&size| Some(area(size)) < self.template.map(area));
        lines.extend(
            smaller.map(|size| format!("  smallest    {size}, but slower or less accurate")),
        );
        lines.extend(self.paths.map(|paths| format!("  paths       {paths}")));
        lines.extend(self.evidence.iter().map(|evidence| format!("  evidence    {evidence}")));
        lines.push(format!("  operations  {}", self.operations));
        lines.push(format!("  accuracy    {}", self.accuracy));
        lines
    }

    /// A line with old and new for each figure that differs, and whether it is a regression.
    pub fn changes_from(&self, old: &Figures) -> Vec<(String, bool)> {
        let mut changes = Vec::new();
        let mut compare = |what: &str, old: String, new: String, worse: bool| {
            if old != new {
                changes.push((format!("{what}: {old} -> {new}"), worse));
            }
        };
        compare("solutions", old.solutions.to_string(), self.solutions.to_string(), true);
        compare("back end", old.backend.to_string(), self.backend.to_string(), true);
        for (what, old, new) in [
            ("template", old.template, self.template),
            ("smallest template with a basis", old.smallest_basis, self.smallest_basis),
            ("smallest template", old.smallest, self.smallest),
        ] {
            if let (Some(old), Some(new)) = (old, new) {
                compare(
                    what,
                    old.to_string(),
                    new.to_string(),
                    new.rows > old.rows || new.cols > old.cols,
                );
            }
        }
        let grew = self.operations > old.operations;
        compare("operations", old.operations.to_string(), self.operations.to_string(), grew);
        changes
    }
}
