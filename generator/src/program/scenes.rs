//! A spec's random scenes in floating point.

use minsolve_core::Scene;
use minsolve_core::program::Tape;

use super::{Program, Value};
use crate::graph::{Draw, Node, Problem, Sample};

/// Makes the scenes of a problem's sample.
#[derive(Clone, Debug)]
pub struct Scenes {
    /// `n` for each normal number that the tape takes, `u` for each uniform one.
    pub draws: String,
    /// From those to the inputs, then the truth.
    pub tape: Tape,
    inputs: usize,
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
        Self { draws, tape: program.tape(), inputs: sample.inputs.len() }
    }

    pub fn draw(&self, seed: u64) -> Scene {
        Scene::draw(&self.draws, &self.tape, self.inputs, seed)
    }
}
