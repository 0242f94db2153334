//! Where a problem's parameters usually lie. Random complex instances are drawn around there, so
//! that paths to real scenes are short and every parameter moves on its own scale.

use minsolve_core::homotopy::internal::{Complex, Scene, Scenes, StartSystem};
use minsolve_core::random::Rng;
use minsolve_core::sorting::Sort;

use super::parametric::ParametricSystem;
use crate::error::{Error, Result};
use crate::graph::{Op, Problem};
use crate::program::Program;

/// Scenes from which the spread is estimated.
const SCENES: usize = 65;
/// The interquartile range of the standard normal distribution.
const NORMAL_QUARTILES: f64 = 1.35;
/// The real and imaginary deviations of a random instance, as multiples of the sample's. The centre is
/// nearest to most scenes, and a large imaginary part keeps paths away from the real singular instances.
const REAL_SHARE: f64 = 0.25;
const IMAGINARY_SHARE: f64 = 1.5;
/// A parameter that varies by less than this share of its size is constant but for rounding.
const CONSTANT: f64 = 1e-9;

/// The problem's `sample`, as a program for the parameters and the true root.
pub(super) fn scenes(problem: &Problem, parametric: &ParametricSystem) -> Scenes {
    let (mut graph, sample) = (parametric.graph.clone(), &problem.sample);
    let inputs =
        graph.leaves(Op::Input, sample.inputs.len()).into_iter().zip(sample.inputs.clone());
    let mut outputs = graph.substitute(&parametric.parameters, &inputs.collect());
    outputs.extend(sample.unknowns.iter().copied().collect::<Option<Vec<_>>>().unwrap_or_default());
    let draws = sample.draw_nodes(&graph);
    Scenes {
        draws: crate::program::Scenes::new(problem).draws.into(),
        tape: Program::new(&graph, &[&draws], &outputs).tape(),
        parameters: parametric.parameters.len(),
    }
}

/// The next scene.
pub(super) fn draw(scenes: &Scenes, rng: &mut Rng) -> Result<Scene> {
    scenes.draw(rng).ok_or_else(|| {
        Error::new("on the sample's inputs, the equations' coefficients are never finite real numbers")
            .help("look for `sqrt` of a negative number or a division by zero, or give a `sample` that avoids them")
    })
}

/// The centre and deviation of each parameter.
pub(super) struct Spread(Vec<(f64, f64)>);

impl Spread {
    /// By quartiles, since a parameter that is a quotient has heavy tails.
    pub fn of(scenes: &Scenes) -> Result<Self> {
        let mut rng = Rng::new(0);
        let drawn = (0..SCENES).map(|_| draw(scenes, &mut rng)).collect::<Result<Vec<_>>>()?;
        let estimate = |index: usize| {
            let mut values: Vec<f64> =
                drawn.iter().map(|scene| scene.parameters[index].re).collect();
            values.order_by(f64::total_cmp);
            let [low, centre, high] = [1, 2, 3].map(|quarter| values[quarter * SCENES / 4]);
            let candidates = [(high - low) / NORMAL_QUARTILES, centre.abs()];
            let varies = |size: &f64| *size > CONSTANT * centre.abs();
            (centre, candidates.into_iter().find(varies).unwrap_or(1.0))
        };
        Ok(Self((0..scenes.parameters).map(estimate).collect()))
    }

    /// A random complex instance from which to reach real scenes.
    pub fn base(&self, rng: &mut Rng) -> Vec<Complex> {
        self.around([REAL_SHARE, IMAGINARY_SHARE], rng)
    }

    /// A random complex instance for monodromy, which needs loops in all directions.
    pub fn draw(&self, rng: &mut Rng) -> Vec<Complex> {
        self.around([IMAGINARY_SHARE; 2], rng)
    }

    fn around(&self, [re, im]: [f64; 2], rng: &mut Rng) -> Vec<Complex> {
        let value = |&(centre, deviation): &(f64, f64)| {
            StartSystem::round(
                centre + Complex::new(rng.normal() * re, rng.normal() * im) * deviation,
                4,
            )
        };
        self.0.iter().map(value).collect()
    }
}
