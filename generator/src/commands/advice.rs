//! What `analyze` says of a solver that is far slower than its number of solutions calls for.

use std::time::Duration;

use crate::figures::{Figures, Reason};
use crate::graph::{Backend, Problem};
use crate::plan::Plan;
use crate::words::counted;

/// Up to this many solutions, a small template is to be expected.
const FEW_SOLUTIONS: usize = 64;
/// A good solver with `n` solutions takes about `BASE + CUBIC n^3` operations, and a very large template this many times more.
const BASE: usize = 1000;
const CUBIC: usize = 10;
const VERY_LARGE: usize = 10;
/// The time of a solve is only given roughly.
const PATIENCE: Duration = Duration::from_millis(20);

/// That the solver is slow, and what to try; one line each. There are none if it is not.
pub fn slow_solver(problem: &Problem, plan: &Plan) -> Vec<String> {
    let Figures { solutions, reason, template, operations, .. } = &plan.record.figures;
    let what = match template {
        _ if *solutions > FEW_SOLUTIONS => return Vec::new(),
        None if *reason != Reason::Asked => "a homotopy".to_owned(),
        Some(size) if *operations > VERY_LARGE * (BASE + CUBIC * solutions.pow(3)) => {
            format!("a {size} template")
        }
        _ => return Vec::new(),
    };
    let count = counted(*solutions, "solution");
    let micros = super::timing::measure(problem, plan, PATIENCE).call_us;
    let mut lines = vec![format!(
        "a solve takes about {micros:.0} us with {what}, which is slow for {count}; you could:"
    )];
    let ideas = [
        (
            !problem.reformulate,
            "remove `reformulate: false`, so that the equations may be rewritten",
        ),
        (
            problem.manifolds.is_empty(),
            "declare rotations, angles and arrays up to scale by their kind",
        ),
        (problem.nonzero.is_empty(), "list in `nonzero` what must not vanish, such as depths"),
        (
            true,
            "eliminate unknowns by hand, and compute them in `outputs`; --show prints what is left now",
        ),
        (
            template.is_none() && problem.backend == Backend::Auto,
            "ask for a larger template with --backend action-matrix",
        ),
        (template.is_some() && plan.record.effort <= 1, "search for longer with --effort 4"),
    ];
    lines.extend(ideas.iter().filter(|idea| idea.0).map(|idea| format!("- {}", idea.1)));
    lines
}
