//! The back end that a spec asks for, or that a plan has.

use serde::{Deserialize, Serialize};

/// How a solver finds its roots.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "clap", derive(clap::ValueEnum))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Backend {
    /// An action matrix when that is small and accurate, otherwise homotopy.
    Auto,
    /// An elimination template and an eigenvalue problem.
    ActionMatrix,
    /// Path tracking from a stored start system.
    Homotopy,
}

impl std::fmt::Display for Backend {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self {
            Backend::Auto => "auto",
            Backend::ActionMatrix => "action-matrix",
            Backend::Homotopy => "homotopy",
        })
    }
}
