//! Systems whose last unknowns have a closed form, against roots that are worked out by hand.

use crate::support::{Folder, assert_mentions, assert_same, load, solutions};

/// Two conics give `p`. Each of its roots leaves a line that meets a circle in `q`, or misses it.
const TWO_STAGES: &str = "name: stages
inputs: {a: [], b: [], r: []}
unknowns: {p: [2], q: [2]}
equations:
  - dot(p, p) = a
  - p[0] * p[1] = b
  - dot(q, q) = r^2
  - q[0] = p[0] + 0.5 * p[1] * p[0]^2
returns: [p, q]";

#[test]
fn a_last_block_is_real_complex_or_double_for_each_root_of_the_first() {
    let report = Folder::new().write("a.yaml", TWO_STAGES).json("analyze a.yaml --json --effort 0");
    assert_mentions(&report["reformulation"].to_string(), &["to a closed form"]);
    assert!(report["accuracy"]["retries"]["retried"].as_f64().unwrap() < 0.02, "{report}");

    // The roots (1, 2) and (2, 1) of `p`, and their opposites, make `q[0]` 2 and 4 in size.
    let solver = load(TWO_STAGES);
    let found = |radius: f64| solutions(&solver, &[5.0, 2.0, radius]);
    assert_same(&found(1.0), &[], 0.0);
    let apart: [&[f64]; 4] = [
        &[1.0, 2.0, 2.0, 1.5],
        &[1.0, 2.0, 2.0, -1.5],
        &[-1.0, -2.0, -2.0, 1.5],
        &[-1.0, -2.0, -2.0, -1.5],
    ];
    assert_same(&found(2.5), &apart, 1e-12);
    assert_same(&found(2.0), &[&[1.0, 2.0, 2.0, 0.0], &[-1.0, -2.0, -2.0, 0.0]], 1e-7);
    assert_eq!(found(5.0).len(), 8);
}

#[test]
fn a_complex_last_block_takes_the_solution_even_if_it_is_not_returned() {
    let solver = load(&TWO_STAGES.replace("returns: [p, q]", "returns: [p]"));
    assert!(solutions(&solver, &[5.0, 2.0, 1.0]).is_empty());
}

#[test]
fn a_very_large_template_for_few_solutions_comes_with_its_time_and_advice() {
    let spec = "name: slow
reformulate: false
inputs: {A: [36, 38], b: [36]}
unknowns: {x: [36], a: angle}
equations:
  - A * vcat(x, cos(a), sin(a)) = b
  - x[0] = cos(a)
nonzero: ['x[1]']";
    let report = Folder::new().write("a.yaml", spec).json("analyze a.yaml --json --effort 0");
    let hints = report["hints"].to_string();
    assert_mentions(&hints, &["a solve takes about", "remove `reformulate: false`"]);
    assert!(!hints.contains("by their kind") && !hints.contains("`nonzero`"), "{hints}");
}
