//! Reasons to doubt a calibration.

use std::fmt::{self, Display};

use serde::{Deserialize, Serialize};

/// Names that a message lists.
const LISTED_NAMES: usize = 5;

/// What a warning is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum WarningKind {
    /// The camera moved without turning.
    PureTranslation,
    /// The camera turned about one axis only.
    SingleAxis,
    /// The points lie on a plane.
    Plane,
    /// The camera did not move from its spot.
    NoBaseline,
    /// The tracks are too few or too noisy for the motion, or for so long a lens.
    Weak,
    /// A different camera fits about as well.
    Ambiguous,
    /// A value that the prior fixes is in doubt, and it matters.
    Assumption,
    /// Much of the input was not used, or does not look like one camera's.
    Input,
    /// The focal length differs between the photographs.
    Zoom,
    /// Some images were turned, cropped or stabilised, which moves their principal point.
    MovedImages,
    /// The lens distorts in a way that the model cannot fit.
    Lens,
}

impl WarningKind {
    /// Whether it explains why no one camera fits the tracks closely.
    pub(crate) fn is_misfit(self) -> bool {
        matches!(self, Self::Zoom | Self::MovedImages | Self::Lens)
    }
}

/// A reason to doubt a calibration. `Display` gives the cause and what would help.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Warning {
    /// The cause.
    pub kind: WarningKind,
    /// The intrinsics that it names, as the fields of [`Intrinsics`](crate::Intrinsics) are called.
    pub parameters: Vec<&'static str>,
    message: String,
}

impl Warning {
    pub(crate) fn new(kind: WarningKind, message: String) -> Self {
        Self { kind, parameters: Vec::new(), message }
    }

    pub(crate) fn about(self, parameters: impl Iterator<Item = &'static str>) -> Self {
        Self { parameters: parameters.collect(), ..self }
    }
}

impl Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

/// The first few names in quotes, and the number of the rest.
pub(crate) fn list_names(names: impl Iterator<Item = impl fmt::Debug>) -> String {
    let mut names = names.map(|name| format!("{name:?}")).fuse();
    let listed: Vec<String> = names.by_ref().take(LISTED_NAMES).collect();
    let more = Some(names.count()).filter(|&more| more > 0).map(|more| format!("{more} more"));
    list(listed.into_iter().chain(more), "and")
}

/// Items as in a sentence: "a, b and c".
pub(crate) fn list(items: impl Iterator<Item = impl Display>, conjunction: &str) -> String {
    let items: Vec<String> = items.map(|item| item.to_string()).collect();
    match items.split_last() {
        Some((last, rest)) if !rest.is_empty() => {
            format!("{} {conjunction} {last}", rest.join(", "))
        }
        _ => items.concat(),
    }
}
