//! Checks that the unknowns which a sample states do solve the equations.
//!
//! The prime field has the first word, since it needs no tolerance. It does not know every real identity
//! (those of the logarithm, for one), so a failure there has to be confirmed in floating point.

use minsolve_core::random::Rng;

use super::instance::Instance;
use crate::error::{Error, Result};
use crate::graph::{Draw, Node, Op, Problem};
use crate::program::Program;

/// Scenes on which an equation has to fail.
const SCENES: u64 = 3;
/// An equation holds if it is this small beside its value at an unrelated point. Rounding stays far below.
const SATISFIED: f64 = 1e-7;

/// Fails if the sample gives all the unknowns, and they are not a root.
pub fn check_truth(problem: &Problem, instance: &Instance) -> Result<()> {
    let Some(root) = instance.root() else { return Ok(()) };
    let (graph, sample) = (&problem.graph, &problem.sample);
    let mut unmet: Vec<bool> = instance
        .evaluate(graph, &problem.equations, &root)?
        .iter()
        .map(|&value| value != 0)
        .collect();
    if !unmet.contains(&true) {
        return Ok(());
    }
    let stated = sample.inputs.iter().chain(sample.unknowns.iter().flatten());
    let scene =
        Program::new(graph, &[&sample.draw_nodes(graph)], &stated.copied().collect::<Vec<Node>>());
    let (inputs, unknowns) =
        (graph.leaves(Op::Input, problem.input_len()), graph.leaves(Op::Unknown, root.len()));
    let equations = Program::new(graph, &[&inputs, &unknowns], &problem.equations);
    for mut rng in (0..SCENES).map(Rng::new) {
        let draw = |&draw: &Draw| if draw == Draw::Normal { rng.normal() } else { rng.uniform() };
        let values = scene.run(&[&sample.draws.iter().map(draw).collect::<Vec<_>>()]);
        let (inputs, truth) = values.split_at(problem.input_len());
        let elsewhere: Vec<f64> =
            truth.iter().map(|x| x + (1.0 + x.abs()) * rng.normal()).collect();
        let residuals =
            equations.run(&[inputs, truth]).into_iter().zip(equations.run(&[inputs, &elsewhere]));
        for (unmet, (residual, scale)) in unmet.iter_mut().zip(residuals) {
            *unmet &= residual.abs() > SATISFIED * scale.abs();
        }
    }
    let Some(index) = unmet.iter().position(|&unmet| unmet) else { return Ok(()) };
    let message = format!(
        "the true unknowns that `sample` gives do not satisfy the equations: scalar equation {} of {} is not zero",
        index + 1,
        unmet.len()
    );
    Err(Error::new(message)
        .at(problem.place.clone())
        .help("check the signs, scales and conventions of `sample` against the equations"))
}
