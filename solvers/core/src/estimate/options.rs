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
    /// The same seed gives the same result on the same instruction set.
    pub seed: u64,
    /// How samples are drawn.
    pub sampling: Sampling,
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
            seed: 0,
            sampling: Sampling::default(),
            isa: Isa::best(),
        }
    }

    /// Whether an estimator accepts these options.
    pub fn check(&self) -> Result<(), Error> {
        // Within this range the squares of its multiples neither overflow nor vanish.
        if !(1e-100..=1e100).contains(&self.threshold) {
            return Err(Error::Threshold(self.threshold));
        }
        if !(self.confidence > 0.0 && self.confidence <= 1.0) {
            return Err(Error::Confidence(self.confidence));
        }
        if self.max_iterations == 0 { Err(Error::NoIterations) } else { Ok(()) }
    }
}
