//! How uncertain the intrinsics may be without a warning.

/// The focal lengths, or the principal point, draw a warning when their mean deviation passes this
/// share of their yardsticks. An error of 3% without a warning is then one of three deviations.
pub(super) const TOLERANCE: f64 = 0.01;

/// So does any one intrinsic whose deviation passes this share.
pub(super) const SINGLE_TOLERANCE: f64 = 0.0125;
