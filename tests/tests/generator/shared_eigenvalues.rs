//! Two different roots whose action variable is nearly the same, which rounding can turn into a complex pair.

use minsolve_core::random::Rng;

use crate::support::{load, solutions};

const CURVES: &str = "
name: quartic_and_quintic
inputs: {a: [6, 6], b: [6, 6]}
unknowns: [x, y]
let:
  curve(c, degree): sum([c[i, j] * x^i * y^j for i in 0..degree + 1 for j in 0..degree + 1 - i])
equations: ['curve(a, 4)', 'curve(b, 5)']
backend: action-matrix
";

/// Random coefficients, with the three lowest set so that the curve passes through `points`.
fn curve_through(points: &[[f64; 2]; 3], degree: usize, rng: &mut Rng) -> Vec<f64> {
    let term = |index: usize, [x, y]: [f64; 2]| x.powi(index as i32 / 6) * y.powi(index as i32 % 6);
    let is_free = |index: usize| (2..=degree).contains(&(index / 6 + index % 6));
    let mut c: Vec<f64> = (0..36).map(|i| if is_free(i) { rng.normal() } else { 0.0 }).collect();
    let rest = points.map(|point| -(0..36).map(|i| c[i] * term(i, point)).sum::<f64>());
    let lowest = nalgebra::Matrix3::from_fn(|row, column| term([0, 1, 6][column], points[row]));
    [c[0], c[1], c[6]] = lowest.lu().solve(&nalgebra::Vector3::from(rest)).unwrap().into();
    c
}

#[test]
fn both_are_found_whichever_variable_acts() {
    let (solver, mut rng) = (load(CURVES), Rng::new(0));
    for case in 0..300 {
        // Some corners are near the origin, where the polynomial's terms do not cancel.
        let [x, y] = [0; 2].map(|_| rng.normal() * [1.0, 1e-4][case % 2]);
        let gap = 10_f64.powi(-6 - (case % 9) as i32);
        let points = [[x, y], [x + gap, y + 0.7], [x - 0.6, y + gap]];
        let input = [4, 5].map(|degree| curve_through(&points, degree, &mut rng)).concat();
        let found = solutions(&solver, &input);
        for [x, y] in points {
            let is_near = |root: &Vec<f64>| (root[0] - x).hypot(root[1] - y) < 1e-8;
            assert!(found.iter().any(is_near), "case {case}: ({x}, {y}) is not in {found:?}");
        }
    }
}
