//! Random real instances from a spec's `sample`, in terms of the homotopy's parameters.

use std::borrow::Cow;

use super::number::Complex;
use crate::program::Tape;
use crate::random::Rng;

/// Scenes with a value that is not finite are drawn again, this many times at most.
const REDRAWS: usize = 100;

/// A spec's `sample`.
#[derive(Clone, Debug)]
pub struct Scenes {
    /// One letter for each random number: `n` for normal, `u` for uniform.
    pub draws: Cow<'static, str>,
    /// From those to the parameters, and then the true unknowns if the sample gives them all.
    pub tape: Tape,
    /// The number of parameters.
    pub parameters: usize,
}

/// A real instance.
#[derive(Clone, Debug)]
pub struct Scene {
    /// The homotopy's parameters.
    pub parameters: Vec<Complex>,
    /// The true root; empty if the sample does not give it.
    pub root: Vec<Complex>,
}

impl Scenes {
    /// Whether scenes come with their true roots.
    pub fn have_roots(&self) -> bool {
        self.tape.outputs.len() > self.parameters
    }

    /// A scene, unless the sample gives no finite one.
    pub fn draw(&self, rng: &mut Rng) -> Option<Scene> {
        let mut values = vec![0.0; self.tape.outputs.len()];
        let mut scratch = vec![0.0; self.tape.registers];
        (0..REDRAWS).find(|_| {
            let draw = |kind| if kind == b'n' { rng.normal() } else { rng.uniform() };
            let draws: Vec<f64> = self.draws.bytes().map(draw).collect();
            self.tape.run(&[&draws], &mut values, &mut scratch);
            values.iter().all(|value| value.is_finite())
        })?;
        let mut parameters: Vec<Complex> = values.into_iter().map(Complex::from).collect();
        Some(Scene { root: parameters.split_off(self.parameters), parameters })
    }
}
