//! Random instances with their true solutions.

use crate::random::Rng;

/// A random instance from a spec's `sample`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Scene {
    /// The flattened inputs.
    pub input: Vec<f64>,
    /// The flattened true solution, with NaN where the sample does not give it.
    pub truth: Vec<f64>,
}

impl Scene {
    /// A solution within this error of the truth counts as found.
    pub const FOUND: f64 = 1e-6;

    #[doc(hidden)]
    pub fn draw(draws: &str, scene: &crate::program::Tape, inputs: usize, seed: u64) -> Self {
        let mut rng = Rng::new(seed);
        let draw = |kind| if kind == b'n' { rng.normal() } else { rng.uniform() };
        let numbers: Vec<f64> = draws.bytes().map(draw).collect();
        Self::from_numbers(&numbers, scene, inputs)
    }

    /// The scene with these `numbers` for its random ones.
    #[doc(hidden)]
    pub fn from_numbers(numbers: &[f64], scene: &crate::program::Tape, inputs: usize) -> Self {
        let mut input = scene.evaluate(&[numbers]);
        Self { truth: input.split_off(inputs), input }
    }

    /// Whether the sample gives any part of the true solution.
    pub fn has_truth(&self) -> bool {
        self.truth.iter().any(|value| !value.is_nan())
    }
}
