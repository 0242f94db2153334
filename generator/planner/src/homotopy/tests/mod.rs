//! The homotopy back end, against planted roots, closed forms, known counts and the action matrix.

mod counting;
mod resuming;
mod solving;
mod storing;

use std::path::Path;

use minsolve_core::homotopy::internal::Plan;
use minsolve_core::homotopy::{Options, Report};

use super::Prepared;
use crate::budget::Budget;
use crate::error::Result;
use crate::graph::Problem;
use crate::homotopy::parameters::Angles;
use minsolve_spec::language::load_str;

const CIRCLE: &str = "
name: circle
inputs: {line: [3], radius: []}
unknowns: [x, y]
equations:
  - x^2 + y^2 = radius^2
  - line[0]*x + line[1]*y + line[2]
";

/// `n` dense quadrics in `n` unknowns.
fn quadrics(n: usize) -> String {
    let m = n + 1;
    format!(
        "name: quadrics\ninputs:\n  A: [{n}, {m}, {m}]\nunknowns:\n  x: [{n}]\n\
         equations:\n  - hom(x)' * A[i] * hom(x) for i in 0..{n}\n"
    )
}

/// A spec of the checkout.
fn shipped(path: &str) -> Problem {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").join(path);
    load_str(&std::fs::read_to_string(path).unwrap()).unwrap()
}

fn try_plan(problem: &Problem) -> Result<Plan> {
    Prepared::new(problem, Angles::Halves, &Budget::default())?.solve(None)
}

fn plan(spec: &str) -> Plan {
    try_plan(&load_str(spec).unwrap()).unwrap()
}

/// The real solutions, sorted.
fn solve_with(plan: &Plan, input: &[f64], options: &Options) -> (Vec<Vec<f64>>, Report) {
    let mut solutions = Vec::new();
    let report = plan.solve(input, options, &mut |solution| {
        solutions.push(solution.to_vec());
        true
    });
    solutions.sort_by(|a, b| a.partial_cmp(b).unwrap());
    (solutions, report)
}

fn solve(plan: &Plan, input: &[f64]) -> Vec<Vec<f64>> {
    solve_with(plan, input, &Options::default()).0
}

fn is_near(a: &[f64], b: &[f64], tolerance: f64) -> bool {
    a.len() == b.len() && a.iter().zip(b).all(|(a, b)| (a - b).abs() <= tolerance)
}

#[track_caller]
fn assert_same(
    found: &[Vec<f64>],
    expected: &[impl AsRef<[f64]> + std::fmt::Debug],
    tolerance: f64,
) {
    let is_found = |root: &[f64]| found.iter().any(|own| is_near(own, root, tolerance));
    let same = found.len() == expected.len() && expected.iter().all(|root| is_found(root.as_ref()));
    assert!(same, "found {found:?}, expected {expected:?}");
}
