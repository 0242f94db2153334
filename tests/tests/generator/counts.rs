//! Counts are exact, or say what they leave out; and path tracking finds the roots at any scale.

use minsolve::Interpreter;
use serde_json::Value;

use crate::support::{CIRCLE, Folder, assert_mentions, assert_same, load, solutions};

const TWO_CIRCLES: &str = "
name: two_circles
inputs: {c: [2, 2], r: [2]}
unknowns: {p: [2]}
equations:
  - dot(p - c[i], p - c[i]) = r[i]^2 for i in 0..2
";

fn tracked(spec: &str) -> Interpreter {
    load(&format!("{spec}\nbackend: homotopy"))
}

fn figures(spec: &str) -> Value {
    let folder = Folder::new();
    folder.write("p.yaml", spec).json("analyze p.yaml --backend homotopy --json")
}

/// The solutions, with each unknown divided by its unit.
fn in_units(solver: &Interpreter, input: &[f64], units: [f64; 2]) -> Vec<Vec<f64>> {
    let scaled = |root: Vec<f64>| vec![root[0] / units[0], root[1] / units[1]];
    solutions(solver, input).into_iter().map(scaled).collect()
}

#[test]
fn wilkinsons_polynomial_has_its_twenty_roots() {
    let factors: Vec<String> = (1..=20).map(|root| format!("(x - {root})")).collect();
    let solver = tracked(&format!("name: p\nunknowns: [x]\nequations: [{}]", factors.join("*")));
    let roots: Vec<[f64; 1]> = (1..=20).map(|root| [root.into()]).collect();
    let roots: Vec<&[f64]> = roots.iter().map(|root| &root[..]).collect();
    assert_same(&solutions(&solver, &[]), &roots, 1e-12);
}

#[test]
fn components_beside_the_samples_are_solved_for() {
    let solver = tracked(
        "name: p\ninputs: {a: [4]}\nunknowns: {x: [4]}\nequations: [x.^2 = a.^2]\n\
         sample: {x: normal(4), a: x}",
    );
    let found = solutions(&solver, &[1., 2., 3., 4.]);
    assert_eq!(found.len(), 16);
    assert!(
        found.iter().all(|x| x.iter().zip(1..).all(|(x, a)| (x.abs() - a as f64).abs() < 1e-12))
    );
}

#[test]
fn multiple_roots_are_counted_and_their_omission_is_told() {
    let figures = figures(
        "name: p\ninputs: [a, b]\nunknowns: [x, y]\n\
         equations: [(x - a)^2*(x - b), y = x, (y - a)^2*(y - b)]",
    );
    assert_eq!((&figures["solutions"], &figures["distinct"]), (&3.into(), &2.into()));
    assert_mentions(&figures["omissions"].to_string(), &["misses 1 of the 2", "multiple"]);
}

#[test]
fn a_double_root_of_one_instance_is_among_the_complex_roots() {
    let roots = tracked(CIRCLE).solve_complex(&[1., 0., -1., 1.]);
    assert!(roots.len() == 1 && (roots[0].unknowns[0] - 1.0).l1_norm() < 1e-9, "{roots:?}");
}

#[test]
fn constants_may_have_any_scale() {
    for (x, y) in [(-18, -18), (-9, 9), (7, 7), (18, -18), (18, 18)] {
        let solver = tracked(&format!(
            "name: p\nunknowns: [x, y]\n\
             equations: [(x / 1e{x})^2 + (y / 1e{y})^2 = 5, x * y = 2 * 1e{x} * 1e{y}]"
        ));
        let found = in_units(&solver, &[], [10_f64.powi(x), 10_f64.powi(y)]);
        assert_same(&found, &[&[1., 2.], &[2., 1.], &[-1., -2.], &[-2., -1.]], 1e-12);
    }
}

#[test]
fn inputs_may_have_any_scale() {
    let circle = tracked(CIRCLE);
    let powers =
        tracked("name: p\ninputs: [a, b]\nunknowns: [x, y]\nequations: [x^2 = a^2, y^3 = b^2 * y]");
    for size in [-18, -11, -7, 5, 9, 18].map(|power| 10_f64.powi(power)) {
        let expected: [&[f64]; 2] = [&[0.6, 0.8], &[0.6, -0.8]];
        assert_same(&in_units(&circle, &[1., 0., -0.6 * size, size], [size; 2]), &expected, 1e-12);
        assert_same(&solutions(&circle, &[size, 0., -0.6 * size, 1.]), &expected, 1e-12);
        assert_same(&solutions(&circle, &[1., 0., -2. * size, size]), &[], 0.);
        let found = in_units(&powers, &[size, 1. / size], [size, 1. / size]);
        let grid: [&[f64]; 6] =
            [&[1., 1.], &[1., 0.], &[1., -1.], &[-1., 1.], &[-1., 0.], &[-1., -1.]];
        assert_same(&found, &grid, 1e-12);
    }
}

#[test]
fn circles_in_map_coordinates_meet_twice_or_not_at_all() {
    let in_the_map = "sample: {c: '[[500000, 5400000], [500000, 5400000]] + normal(2, 2)', r: 'uniform(1, 2, 2)'}";
    let (east, north) = (500_000., 5_400_000.);
    for sample in ["", in_the_map] {
        let solver = tracked(&format!("{TWO_CIRCLES}{sample}"));
        for (radius, apart) in [(10., 25.), (10., 20.01), (10., 19.9), (10., 12.), (0.5, 0.75)] {
            let found = solutions(&solver, &[east, north, east + apart, north, radius, radius]);
            let height: f64 = (radius * radius - apart * apart / 4.).sqrt();
            let (x, meet) = (east + apart / 2., if height.is_nan() { 0 } else { 2 });
            assert_same(&found, &[&[x, north + height][..], &[x, north - height]][..meet], 1e-13);
        }
    }
}
