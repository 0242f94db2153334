//! What both back ends mean by a root, a real root and the same root.
//!
//! - A point *is a root* if each equation, as the spec states it, holds to within [`ROUNDING`] of what rounding acts on there.
//! - A root *is real* if its real part is a root. So the halves of a double root are real, whichever way rounding split it.
//! - Two roots *are the same* if the point midway between them is a root too.
//!
//! The last two rest on the first, so none has a unit. The other two constants only save evaluating the equations.

/// Some hundred roundings. The inputs' own can turn a multiple root into complex ones, and leave no real point with less.
pub const ROUNDING: f64 = 1e-13;
/// A point with relatively larger imaginary parts is not tried as a real root. It may be off by the square root of its
/// residual, or more, where the root is multiple.
pub const NEARLY_REAL: f64 = 1e-2;
/// Points that are relatively closer are the same root.
pub const IDENTICAL: f64 = 1e-11;
