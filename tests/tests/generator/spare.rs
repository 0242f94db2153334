//! Problems with more equations than unknowns, against optima that have a closed form.

use minsolve_core::random::Rng;
use nalgebra::{Matrix3, Rotation3, Vector3};

use crate::support::{Folder, assert_mentions, assert_same, load, solutions};

const PROCRUSTES: &str = "name: procrustes
inputs: {a: [3, 3], b: [3, 3]}
unknowns: {R: rotation}
equations:
  - R * a[i] = b[i] for i in 0..3
sample:
  R: quaternion(normalize(normal(4)))
  a: normal(3, 3)
  b: a * R'
";

#[test]
fn spare_equations_are_warned_of_unless_they_follow_from_the_others() {
    assert_mentions(
        &load(PROCRUSTES).warnings().concat(),
        &["noisy data has no root", "spare: fit"],
    );
    let cross = "name: ray\ninputs: {x: [3], n: [3]}\nunknowns: {p: [3]}\nequations: ['cross(x, p)', 'dot(p, p + n) = 9']";
    assert_eq!(load(cross).warnings(), Vec::<String>::new());
}

#[test]
fn a_fitted_rotation_is_that_of_the_singular_value_decomposition() {
    let (solver, mut rng) = (load(&format!("{PROCRUSTES}spare: fit")), Rng::new(0));
    assert_eq!(solver.warnings(), Vec::<String>::new());
    let mut matches = 0;
    for _ in 0..50 {
        let truth = Rotation3::new(Vector3::from_fn(|_, _| rng.normal()));
        let a = Matrix3::from_fn(|_, _| rng.normal());
        let b = truth * a + Matrix3::from_fn(|_, _| 1e-3 * rng.normal());
        let svd = (b * a.transpose()).svd(true, true);
        let best = svd.u.unwrap() * svd.v_t.unwrap();
        let mut found = Vec::new();
        solver
            .solve(1, &[a.as_slice(), b.as_slice()].concat(), |_, flat| found.push(flat.to_vec()));
        assert!(found.is_sorted_by_key(|solution| solution[9]), "{found:?}");
        let Some(first) = found.first() else { continue };
        assert!((Matrix3::from_row_slice(&first[..9]) - best).norm() < 1e-8, "{found:?}");
        assert!((first[9] - (best * a - b).norm()).abs() < 1e-12);
        matches += 1;
    }
    // Noise can make the subsystem's nearest roots complex.
    assert!(matches >= 47, "{matches}");
}

#[test]
fn the_residuals_keep_their_denominators_and_the_misfit_can_be_a_condition() {
    for backend in ["action-matrix", "homotopy"] {
        let solver = load(&format!(
            "name: mean\nbackend: {backend}\nspare: fit\ninputs: {{y: [3]}}\nunknowns: [x]\nequations: ['1 / x = y']\nkeep: [misfit < 2]"
        ));
        assert_same(&solutions(&solver, &[1.0, 2.0, 3.0]), &[&[0.5, 2.0_f64.sqrt()]], 1e-7);
        assert_same(&solutions(&solver, &[1.0, 2.0, 9.0]), &[], 0.0);
        assert_eq!(solver.solve_complex(&[1.0, 2.0, 3.0])[0].solution.len(), 2);
    }
}

#[test]
fn a_wrong_value_of_spare_and_a_clash_with_misfit_are_named() {
    let error =
        |spec: String| Folder::new().write("a.yaml", spec).run("analyze a.yaml").unwrap_err();
    assert_mentions(
        &error(format!("{PROCRUSTES}spare: yes")),
        &["a.yaml:10", "`spare: exact` or `spare: fit`"],
    );
    assert_mentions(
        &error(format!("{PROCRUSTES}spare: fit\nlet: {{misfit: 1}}")),
        &["defines `misfit`"],
    );
}
