//! What callers are told.

use std::fmt;

use nalgebra::DMatrix;

/// The result of a robust estimation.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Estimate<M, I = Vec<bool>> {
    /// The best model, or `None` if no sample gave one.
    pub solution: Option<M>,
    /// For each measurement, whether it is an inlier of that model. An estimator file has such a list for each kind.
    pub inliers: I,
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
    /// Why it is not determined, unless it is.
    pub reason: Option<Reason>,
}

/// Why a model is not determined. It displays as a sentence.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reason {
    /// No sample gave a model.
    NoModel,
    /// Chance could give as many inliers.
    Chance,
    /// The inliers leave the model free to move.
    Free,
    /// A second model, apart from this one, fits them as well.
    SecondModel,
}

impl fmt::Display for Reason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Reason::NoModel => "no sample of the measurements gave a model",
            Reason::Chance => {
                "chance could give as many inliers, once those that repeat a point count as one"
            }
            Reason::Free => {
                "the inliers leave the model free: a whole family of models fits them as well"
            }
            Reason::SecondModel => "a second, quite different model fits the inliers as well",
        })
    }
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
            reason: Some(Reason::NoModel),
        }
    }

    /// The number of inliers.
    pub fn inlier_count(&self) -> usize {
        self.inliers.iter().filter(|&&inlier| inlier).count()
    }

    /// The same with its inliers in another form.
    #[doc(hidden)]
    pub fn map_inliers<I>(self, convert: impl FnOnce(Vec<bool>) -> I) -> Estimate<M, I> {
        self.convert(std::convert::identity, convert)
    }
}

impl<M, I> Estimate<M, I> {
    /// The same with its model in another form.
    pub fn map<N>(self, convert: impl FnOnce(M) -> N) -> Estimate<N, I> {
        self.convert(convert, std::convert::identity)
    }

    fn convert<N, J>(
        self,
        model: impl FnOnce(M) -> N,
        flags: impl FnOnce(I) -> J,
    ) -> Estimate<N, J> {
        let Self { solution, inliers, rms, iterations, covariance, supported, determined, reason } =
            self;
        let (solution, inliers) = (solution.map(model), flags(inliers));
        Estimate { solution, inliers, rms, iterations, covariance, supported, determined, reason }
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
    /// There are enough in all, but not of the kinds that any one solver draws.
    TooFewOfEachKind,
    /// A weight is negative or not finite.
    Weight {
        /// The number of its measurement.
        index: usize,
        /// The weight.
        value: f64,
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
    /// No loss has that name.
    Loss,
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
            Error::TooFewOfEachKind => {
                f.write_str("too few measurements: no solver has enough of each kind that it draws")
            }
            Error::Weight { index, value } => {
                write!(f, "weight {index} must be finite and not negative, not {value:?}")
            }
            Error::Loss => {
                f.write_str("the loss must be `adaptive`, `squared`, `huber` or `cauchy`")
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
