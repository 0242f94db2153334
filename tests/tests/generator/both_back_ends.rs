//! Both back ends decide alike what is a root, a real root and the same root, in any unit.

use crate::support::{assert_same, load, solutions};

const BACK_ENDS: [&str; 2] = ["action-matrix", "homotopy"];

/// The circle of radius `r` about the origin, and the line `y = h`.
fn circle_and_level(backend: &str) -> minsolve::Interpreter {
    load(&format!(
        "{{name: a, backend: {backend}, inputs: [r, h], unknowns: [x, y], equations: [x^2 + y^2 = r^2, y = h]}}"
    ))
}

#[test]
fn a_line_cuts_touches_or_misses_a_circle_in_any_unit() {
    for solver in BACK_ENDS.map(circle_and_level) {
        for unit in [1e-3, 1.0, 1e3, 1e6] {
            let at = |height: f64| -> Vec<Vec<f64>> {
                let roots = solutions(&solver, &[5.0 * unit, height * unit]);
                roots.iter().map(|root| root.iter().map(|x| x / unit).collect()).collect()
            };
            assert_same(&at(4.0), &[&[3., 4.], &[-3., 4.]], 1e-9);
            assert_same(&at(5.0 - 1e-9), &[&[1e-4, 5.], &[-1e-4, 5.]], 1e-7);
            assert_same(&at(5.0), &[&[0., 5.]], 1e-6);
            assert_same(&at(5.0 + 1e-9), &[], 0.0);
        }
    }
}

/// The limits on a root's size and on the spread of pivots have units. They may cost time, and no root.
#[test]
fn roots_far_larger_than_the_inputs_are_kept() {
    let solver = load(
        "{name: a, inputs: [a, b], unknowns: [x, y], equations: [a*x^2 + b*y = 5, a*x*y = 2*b*y], reformulate: false, nonzero: [y]}",
    );
    for unit in [1e-12, 1e-9, 1e-4, 1e4] {
        let roots = solutions(&solver, &[unit * unit, unit]);
        let scaled: Vec<Vec<f64>> =
            roots.iter().map(|root| root.iter().map(|x| x * unit).collect()).collect();
        assert_same(&scaled, &[&[2., 1.]], 1e-9);
    }
}
