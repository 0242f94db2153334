//! Unknowns that are signs: a template leaves them out, and each of its roots stands for all their values.

use std::borrow::Cow;

use super::elimination::Elimination;
use crate::graph::{Node, Problem};

/// The equations of `problem` that are not those of its signs. What it returns still has them.
pub fn without_signs(problem: &Problem) -> Cow<'_, Problem> {
    if problem.signs == 0 {
        return Cow::Borrowed(problem);
    }
    let (mut core, unknowns) = (problem.clone(), problem.unknown_len() - problem.signs);
    core.equations.truncate(problem.equations.len() - problem.signs);
    core.unknowns.truncate(problem.unknowns.len() - problem.signs);
    let families = core.families.iter_mut().map(|family| &mut family.sample);
    families.chain([&mut core.sample]).for_each(|sample| sample.unknowns.truncate(unknowns));
    core.signs = 0;
    Cow::Owned(core)
}

/// Gives each sign of `problem` the value 1, and a flip of its own.
pub fn with_signs(mut elimination: Elimination, problem: &Problem) -> Elimination {
    for &equation in &problem.equations[problem.equations.len() - problem.signs..] {
        elimination.sign_flips.push(vec![elimination.unknowns.len()]);
        elimination.unknowns.push(Node::ONE);
        elimination.equations.push(equation);
    }
    elimination
}
