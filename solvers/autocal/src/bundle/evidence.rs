//! What the tracks say about the intrinsics, as a quadratic cost.

use crate::camera::Parameters;
use crate::model::Square;

/// Information below this share of the magnitude is rounding error.
const ROUNDING: f64 = 1e-11;

/// A direction without information gets a deviation of its own length, not infinity.
const LEAST_INFORMATION: f64 = 1.0;

/// The cost near the current intrinsics, with poses and points at their best.
#[derive(Clone, Copy)]
pub(crate) struct Evidence {
    pub information: Square,
    pub gradient: Parameters,
    /// The size of the information before anything was eliminated, which sets its rounding error.
    pub magnitude: f64,
}

impl Evidence {
    /// With a Gaussian belief added: `residual + jacobian * step` is standard normal.
    pub fn with(&self, (residual, jacobian): (Parameters, Square)) -> Self {
        let information = self.information + jacobian.tr_mul(&jacobian);
        Self { information, gradient: self.gradient + jacobian.tr_mul(&residual), ..*self }
    }

    /// The covariance of the intrinsics when they move only along the columns of `directions`.
    pub fn covariance(&self, directions: &Square) -> Square {
        let eigen = (directions.transpose() * self.information * directions).symmetric_eigen();
        let variances = (eigen.eigenvalues)
            .map(|value| (value - ROUNDING * self.magnitude).max(LEAST_INFORMATION).recip());
        let axes = directions * eigen.eigenvectors;
        axes * Square::from_diagonal(&variances) * axes.transpose()
    }

    /// The Newton step along the columns of `directions`.
    pub fn step(&self, directions: &Square) -> Parameters {
        -(Self { magnitude: 0.0, ..*self }.covariance(directions) * self.gradient)
    }

    /// What that step takes off the cost.
    pub fn gain(&self, directions: &Square) -> f64 {
        -self.step(directions).dot(&self.gradient) / 2.0
    }
}
