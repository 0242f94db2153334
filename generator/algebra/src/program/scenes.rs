//! A spec's random scenes in floating point.

use minsolve_core::Scene;
use minsolve_core::program::Tape;
use minsolve_core::random::Rng;

use super::{Program, Value};
use crate::graph::{Draw, Node, Problem, Sample};

/// A round normal number is the whole one nearest to this many times a normal one, so about a quarter are zero.
const SPREAD: f64 = 1.5;
/// A round uniform number is a multiple of one part in this many of its range, which makes right angles of a full turn.
const PARTS: usize = 4;

/// Makes the scenes of a problem's sample.
#[derive(Clone, Debug)]
pub struct Scenes {
    /// `n` for each normal number that the tape takes, `u` for each uniform one.
    pub draws: String,
    /// From those to the inputs, then the truth.
    pub tape: Tape,
    inputs: usize,
    /// Whether the sample gives each number of the truth.
    given: Vec<bool>,
}

impl Scenes {
    pub fn new(problem: &Problem) -> Self {
        Self::of(problem, &problem.sample)
    }

    /// Those of the problem's sample or of one of its families.
    pub fn of(problem: &Problem, sample: &Sample) -> Self {
        let truth = sample.returns.iter().map(|node| node.unwrap_or(Node::ZERO));
        let outputs: Vec<Node> = sample.inputs.iter().copied().chain(truth).collect();
        let mut program =
            Program::new(&problem.graph, &[&sample.draw_nodes(&problem.graph)], &outputs);
        for (output, truth) in
            program.outputs[sample.inputs.len()..].iter_mut().zip(&sample.returns)
        {
            if truth.is_none() {
                *output = Value::Constant(f64::NAN);
            }
        }
        let letter = |draw: &Draw| if *draw == Draw::Normal { 'n' } else { 'u' };
        let draws = sample.draws.iter().map(letter).collect();
        Self {
            draws,
            tape: program.tape(),
            inputs: sample.inputs.len(),
            given: sample.returns.iter().map(Option::is_some).collect(),
        }
    }

    pub fn draw(&self, seed: u64) -> Scene {
        Scene::draw(&self.draws, &self.tape, self.inputs, seed)
    }

    /// A scene as people type them, with small whole numbers, zeros and right angles for the random ones. `None` if
    /// that leaves it undefined.
    pub fn draw_round(&self, seed: u64) -> Option<Scene> {
        let mut rng = Rng::new(seed);
        let draw = |kind| match kind {
            b'n' => (SPREAD * rng.normal()).round() + 0.0,
            _ => rng.below(PARTS + 1) as f64 / PARTS as f64,
        };
        let numbers: Vec<f64> = self.draws.bytes().map(draw).collect();
        let scene = Scene::from_numbers(&numbers, &self.tape, self.inputs);
        let truth = scene.truth.iter().zip(&self.given).filter(|pair| *pair.1).map(|pair| pair.0);
        let is_defined = scene.input.iter().chain(truth).all(|value| value.is_finite());
        is_defined.then_some(scene)
    }
}
