//! What callers are told.

use std::fmt;

use nalgebra::DMatrix;

/// The result of a robust estimation.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Estimate<M> {
    /// The best model, or `None` if no sample gave one.
    pub solution: Option<M>,
    /// For each measurement, whether it is an inlier of that model.
    pub inliers: Vec<bool>,
    /// The root mean square of the norms of the inliers' residuals. NaN without inliers.
    pub rms: f64,
    /// How many minimal samples were solved.
    pub iterations: usize,
    /// The covariance of the fitted values in the order of the spec's `model`, entry by entry. A rotation
    /// has three rows, for the `w` in `exp(skew(w)) R`. `None` if the inliers leave it singular or are
    /// too few to show their noise.
    pub covariance: Option<DMatrix<f64>>,
    /// Whether there are more inliers than chance explains.
    pub supported: bool,
    /// Whether the model is supported, and no quite different one was found to fit its inliers as well.
    pub determined: bool,
}

impl<M> Estimate<M> {
    pub(super) fn without_model(measurements: usize, iterations: usize) -> Self {
        Self {
            solution: None,
            inliers: vec![false; measurements],
            rms: f64::NAN,
            iterations,
            covariance: None,
            supported: false,
            determined: false,
        }
    }

    /// The number of inliers.
    pub fn inlier_count(&self) -> usize {
        self.inliers.iter().filter(|&&inlier| inlier).count()
    }

    /// The same with its model in another form.
    pub fn map<N>(self, convert: impl FnOnce(M) -> N) -> Estimate<N> {
        let Self { solution, inliers, rms, iterations, covariance, supported, determined } = self;
        let solution = solution.map(convert);
        Estimate { solution, inliers, rms, iterations, covariance, supported, determined }
    }
}

/// Why an estimator did not run to its end.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Error {
    /// The spec has no `estimate` section.
    NoEstimator,
    /// There are fewer measurements than one sample takes.
    TooFewMeasurements {
        /// How many there are.
        given: usize,
        /// The size of a sample.
        needed: usize,
    },
    /// A flat array does not have the length that the spec implies.
    Length {
        /// Which array, and what it must be of `expected`.
        what: &'static str,
        /// Its length.
        given: usize,
        /// The length of one row.
        expected: usize,
    },
    /// An input that all measurements share is not finite.
    SharedInput,
    /// The initial model is not finite, or far from any value of its kind.
    InitialModel,
    /// The threshold is not a positive number.
    Threshold(f64),
    /// The confidence is not a probability.
    Confidence(f64),
    /// `max_iterations` is zero.
    NoIterations,
    /// No way of sampling has that name.
    Sampling,
    /// The caller asked it to stop.
    Interrupted,
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Error::NoEstimator => f.write_str("the spec has no `estimate` section"),
            Error::TooFewMeasurements { given, needed } => {
                write!(f, "too few measurements: got {given}, and need at least {needed}")
            }
            Error::Length { what, given, expected } => {
                write!(f, "{what} {expected} numbers, not {given}")
            }
            Error::SharedInput => f.write_str("an input that all measurements share is not finite"),
            Error::InitialModel => f.write_str(
                "the initial model is not finite, or is not of the kinds that are fitted",
            ),
            Error::Threshold(value) => {
                write!(f, "the threshold must be positive, from 1e-100 to 1e100, not {value:?}")
            }
            Error::Confidence(value) => {
                write!(f, "the confidence must be above 0 and at most 1, not {value:?}")
            }
            Error::NoIterations => f.write_str("the most iterations must be at least 1"),
            Error::Sampling => f.write_str("the sampling must be `guided`, `uniform` or `ordered`"),
            Error::Interrupted => f.write_str("the estimation was interrupted"),
        }
    }
}

impl std::error::Error for Error {}
