//! Why a solver has the back end that it has.

use std::fmt;

use serde::{Deserialize, Serialize};

/// What a search that ran short of time says of its plan.
pub const HURRIED: &str = "the search was cut short by the time budget, so this is the best plan so far; \
    raise it with --max-seconds";

/// Records and JSON reports hold it in words.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(from = "String", into = "String")]
pub enum Reason {
    Asked,
    Rewritten,
    AccurateTemplate,
    HomotopyMissesRoots,
    HomotopyNoBetter,
    NoRival,
    NoGroebnerBasis,
    NoTemplate,
    HomotopyCheaper,
    TooManySolutions(usize),
    /// With the least share of scenes that the best template finds.
    TemplateMisses(f64),
    Hurried(Box<Reason>),
    /// Any other words of a record. No decision depends on them.
    Recorded(String),
}

impl fmt::Display for Reason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Asked => "it was asked for",
            Self::Rewritten => "a template was found for the rewritten equations",
            Self::AccurateTemplate => {
                "its template was measured to be accurate, and costs less than tracking paths"
            }
            Self::HomotopyMissesRoots => "a homotopy misses roots",
            Self::HomotopyNoBetter => "a homotopy does no better",
            Self::NoRival => "no other back end was measured",
            Self::NoGroebnerBasis => "the Groebner basis is too large for a small template",
            Self::NoTemplate => "every template would be too large",
            Self::HomotopyCheaper => "it costs less than the best template",
            Self::TooManySolutions(count) => {
                return write!(f, "{count} solutions are too many for a small template");
            }
            Self::TemplateMisses(found) => {
                let percent = 100.0 * found;
                return write!(f, "the best action matrix finds only {percent:.1}% of the scenes");
            }
            Self::Hurried(reason) => return write!(f, "{reason}; {HURRIED}"),
            Self::Recorded(words) => words,
        })
    }
}

impl From<Reason> for String {
    fn from(reason: Reason) -> Self {
        reason.to_string()
    }
}

impl From<String> for Reason {
    /// Knows those again that decide how a recorded homotopy is counted.
    fn from(words: String) -> Self {
        // Older records call any such template small.
        if words == "a reformulation has a small template" {
            return Self::Rewritten;
        }
        let mut known = [Self::Asked, Self::NoGroebnerBasis].into_iter();
        known.find(|reason| reason.to_string() == words).unwrap_or(Self::Recorded(words))
    }
}
