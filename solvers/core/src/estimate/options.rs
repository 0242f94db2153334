//! What callers choose.

use super::outcome::Error;
use crate::lane::Isa;

/// How minimal samples are drawn.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Sampling {
    /// Uniformly at first. If inliers prove rare, also from the measurements that have the most
    /// neighbours, since inliers crowd on the model while outliers scatter.
    #[default]
    Guided,
    /// Uniformly throughout, as in plain RANSAC.
    Uniform,
    /// The measurements are sorted best first, and early ones are preferred, as in PROSAC.
    Ordered,
}

impl Sampling {
    /// All of them, in the order of their numbers in C.
    pub const ALL: [Sampling; 3] = [Sampling::Guided, Sampling::Uniform, Sampling::Ordered];

    /// `guided`, `uniform` or `ordered`.
    pub fn name(self) -> &'static str {
        match self {
            Sampling::Guided => "guided",
            Sampling::Uniform => "uniform",
            Sampling::Ordered => "ordered",
        }
    }
}

impl std::str::FromStr for Sampling {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        Self::ALL.into_iter().find(|sampling| sampling.name() == name).ok_or(Error::Sampling)
    }
}

/// The loss of the final fit.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Loss {
    /// Geman and McClure's, at the scale that suits the noise of the inliers.
    #[default]
    Adaptive,
    /// Least squares on the inliers.
    Squared,
    /// Huber's on the inliers, with its scale at half the threshold.
    Huber,
    /// Cauchy's, likewise.
    Cauchy,
}

impl Loss {
    /// All of them, in the order of their numbers in C.
    pub const ALL: [Loss; 4] = [Loss::Adaptive, Loss::Squared, Loss::Huber, Loss::Cauchy];

    /// `adaptive`, `squared`, `huber` or `cauchy`.
    pub fn name(self) -> &'static str {
        match self {
            Loss::Adaptive => "adaptive",
            Loss::Squared => "squared",
            Loss::Huber => "huber",
            Loss::Cauchy => "cauchy",
        }
    }
}

impl std::str::FromStr for Loss {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        Self::ALL.into_iter().find(|loss| loss.name() == name).ok_or(Error::Loss)
    }
}

/// The measurements of one kind. A slice, an array or a vector of them converts into this.
#[derive(Debug)]
#[non_exhaustive]
pub struct Data<'a, M> {
    /// There may be none.
    pub measurements: &'a [M],
    /// How much each counts in scoring and fitting. One whose weight is zero takes no part.
    pub weights: Option<&'a [f64]>,
    /// In place of that of the options.
    pub threshold: Option<f64>,
}

impl<'a, M> Data<'a, M> {
    /// With equal weights, and the threshold of the options.
    pub fn new(measurements: &'a [M]) -> Self {
        Self { measurements, weights: None, threshold: None }
    }

    /// The same with a weight for each measurement.
    pub fn weights(self, weights: &'a [f64]) -> Self {
        Self { weights: Some(weights), ..self }
    }

    /// The same with a threshold of its own.
    pub fn threshold(self, threshold: f64) -> Self {
        Self { threshold: Some(threshold), ..self }
    }

    /// Its settings, for the same measurements in another form.
    #[doc(hidden)]
    pub fn with<N>(&self, measurements: &'a [N]) -> Data<'a, N> {
        Data { measurements, weights: self.weights, threshold: self.threshold }
    }
}

impl<'a, M, T: AsRef<[M]> + ?Sized> From<&'a T> for Data<'a, M> {
    fn from(measurements: &'a T) -> Self {
        Self::new(measurements.as_ref())
    }
}

/// How an estimator runs. Start from [`Options::new`], and set fields.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The largest norm of an inlier's residual.
    pub threshold: f64,
    /// Sampling stops once a sample of inliers alone has been drawn with this probability.
    pub confidence: f64,
    /// The most minimal samples.
    pub max_iterations: usize,
    /// The fewest, whatever the confidence, unless that is more than the most.
    pub min_iterations: usize,
    /// The same seed gives the same result on the same instruction set.
    pub seed: u64,
    /// How samples are drawn.
    pub sampling: Sampling,
    /// The loss of the final fit.
    pub loss: Loss,
    /// The instruction set. The default is [`Isa::best`].
    pub isa: Isa,
}

impl Options {
    /// The default of `confidence`.
    pub const CONFIDENCE: f64 = 0.9999;
    /// The default of `max_iterations`.
    pub const MAX_ITERATIONS: usize = 100_000;

    /// The defaults, with this threshold.
    pub fn new(threshold: f64) -> Self {
        Self {
            threshold,
            confidence: Self::CONFIDENCE,
            max_iterations: Self::MAX_ITERATIONS,
            min_iterations: 0,
            seed: 0,
            loss: Loss::default(),
            sampling: Sampling::default(),
            isa: Isa::best(),
        }
    }

    /// Whether an estimator accepts these options.
    pub fn check(&self) -> Result<(), Error> {
        check_threshold(self.threshold)?;
        if !(self.confidence > 0.0 && self.confidence <= 1.0) {
            return Err(Error::Confidence(self.confidence));
        }
        if self.max_iterations == 0 { Err(Error::NoIterations) } else { Ok(()) }
    }
}

/// Within this range the squares of its multiples neither overflow nor vanish.
pub(super) fn check_threshold(threshold: f64) -> Result<(), Error> {
    if (1e-100..=1e100).contains(&threshold) { Ok(()) } else { Err(Error::Threshold(threshold)) }
}
