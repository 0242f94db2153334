//! A returned root is a root, and none is lost in silence.

use minsolve::{Backend, Interpreter};
use minsolve_core::random::Rng;
use serde_json::json;

use crate::support::{CIRCLE, Folder, assert_mentions, assert_same, load, solutions};

/// Map coordinates, and those of the Earth's centre.
const OFFSETS: [[f64; 3]; 3] =
    [[0.0; 3], [500_000.0, 5_400_000.0, 0.0], [4_210_000.0, -1_130_000.0, 4_640_000.0]];

fn action_matrix(body: &str) -> Interpreter {
    load(&format!("name: case\nbackend: action-matrix\n{body}"))
}

fn less(offset: [f64; 3], points: Vec<Vec<f64>>) -> Vec<Vec<f64>> {
    points
        .into_iter()
        .map(|point| point.iter().zip(offset).map(|(x, origin)| x - origin).collect())
        .collect()
}

#[test]
fn circles_meet_only_where_they_do_wherever_they_lie() {
    let solver = action_matrix(
        "inputs: {c: [2, 2], r: [2]}\nunknowns: {p: [2]}\nequations: ['dot(p - c[i], p - c[i]) = r[i]^2 for i in 0..2']",
    );
    for offset @ [x, y, _] in OFFSETS {
        let meet = |gap: f64| less(offset, solutions(&solver, &[x, y, x + gap, y, 10.0, 10.0]));
        for gap in [25.0, 20.01, 20.000_01] {
            assert_same(&meet(gap), &[], 0.0);
        }
        assert_same(&meet(20.0), &[&[10.0, 0.0]], 1e-6);
        for gap in [12.0, 19.875, 19.999_023_437_5] {
            let height = f64::sqrt(100.0 - gap * gap / 4.0);
            assert_same(&meet(gap), &[&[gap / 2.0, height], &[gap / 2.0, -height]], 1e-7);
        }
    }
}

/// Eight roots within metres of each other, whose monomials at such an offset agree to more digits than any precision has.
#[test]
fn a_cluster_far_from_the_origin_is_found() {
    let solver = action_matrix(
        "inputs: {c: [3], A: [3, 3, 3], b: [3]}\nunknowns: {p: [3]}\nequations: [\"(p - c)' * A[i] * (p - c) = b[i] for i in 0..3\"]",
    );
    let mut rng = Rng::new(0);
    for offset in OFFSETS.repeat(4) {
        let shape: Vec<f64> = (0..27).map(|_| rng.normal()).collect();
        let root = [0; 3].map(|_| 5.0 * rng.normal());
        let value = |form: &[f64]| (0..9).map(|at| form[at] * root[at / 3] * root[at % 3]).sum();
        let rest: Vec<f64> = shape.iter().copied().chain(shape.chunks(9).map(value)).collect();
        let expected = solutions(&solver, &[&[0.0; 3], &rest[..]].concat());
        assert!(
            expected.iter().any(|found| found.iter().zip(root).all(|(a, b)| (a - b).abs() < 1e-8))
        );
        let expected: Vec<&[f64]> = expected.iter().map(Vec::as_slice).collect();
        assert_same(
            &less(offset, solutions(&solver, &[&offset, &rest[..]].concat())),
            &expected,
            1e-7,
        );
    }
}

#[test]
fn all_of_wilkinsons_twenty_roots() {
    let factors: Vec<String> = (1..=20).map(|root| format!("(x - {root})")).collect();
    let solver =
        load(&format!("name: wilkinson\nunknowns: [x]\nequations: [{}]", factors.join(" * ")));
    let roots: Vec<[f64; 1]> = (1..=20).map(|root| [root.into()]).collect();
    assert_same(
        &solutions(&solver, &[]),
        &roots.iter().map(|root| &root[..]).collect::<Vec<_>>(),
        1e-12,
    );
    assert_eq!((solver.solve_complex(&[]).len(), solver.warnings().len()), (20, 0));
}

#[test]
fn roots_of_any_size() {
    let solver =
        action_matrix("inputs: [a, b]\nunknowns: [x, y]\nequations: [x^2 + y^2 = a, x*y = b]");
    for unit in [1e-40, 1e-18, 1e-9, 1e9, 1e18, 1e40] {
        let in_units = |a: f64| -> Vec<Vec<f64>> {
            let found = solutions(&solver, &[a * unit * unit, 2.0 * unit * unit]);
            found.iter().map(|root| root.iter().map(|x| x / unit).collect()).collect()
        };
        assert_same(&in_units(5.0), &[&[1., 2.], &[2., 1.], &[-1., -2.], &[-2., -1.]], 1e-9);
        assert_same(&in_units(3.9), &[], 0.0);
    }
    assert_same(&solutions(&solver, &[0.0, 0.0]), &[&[0.0, 0.0]], 0.0);
}

#[test]
fn a_frame_that_is_undefined_does_not_lose_a_root() {
    let body = "inputs: {v: [2], a: []}\nunknowns: {p: [2]}\nlet: {u: normalize(v)}\n\
                equations: ['dot(u, p) = a * u[0]', 'det([u, p]) = -a * u[1]']";
    assert_same(&solutions(&action_matrix(body), &[0.0, 0.0, 3.0]), &[&[3.0, 0.0]], 1e-12);
    // Here the root does depend on what is undefined.
    assert_same(
        &solutions(&action_matrix("inputs: [a]\nunknowns: [x]\nequations: [x = 1 / a]"), &[0.0]),
        &[],
        0.0,
    );
}

#[test]
fn an_empty_result_is_explained() {
    let why = |spec: &str, input: serde_json::Value| {
        let folder = Folder::new();
        folder.write("a.yaml", spec).write("in.json", input.to_string());
        let why = folder.json("solve a.yaml --input in.json --json")["why"].clone();
        let counts =
            ["complex", "failed_keep", "nearly_satisfied"].map(|key| why[key].as_u64().unwrap());
        (counts, folder.run("solve a.yaml --input in.json").unwrap())
    };
    for backend in ["action-matrix", "homotopy"] {
        let spec = format!("{CIRCLE}keep: [x > 0]\nbackend: {backend}");
        assert_eq!(why(&spec, json!({"line": [1, 0, -5], "radius": 3})).0, [2, 0, 0]);
        assert_eq!(why(&spec, json!({"line": [1, 0, 1], "radius": 3})).0, [0, 2, 0]);
    }
    let spec = "name: axis\ninputs: {R: [3, 3]}\nunknowns: {v: [3]}\nequations: [R*v = v, 'dot(v, v) = 1']\n\
                sample: {v: normalize(normal(3)), R: 'rotation(v, uniform(0.1, 3))'}";
    let rounded = json!({"R": [[0.66667, -0.33333, 0.66666], [0.66667, 0.66667, -0.33333], [-0.33333, 0.66667, 0.66667]]});
    let (counts, text) = why(spec, rounded);
    assert_eq!(counts, [0, 0, 2]);
    assert_mentions(&text, &["0 real solutions", "nearly satisfied"]);
}

const FAMILIES: &str = "\
name: families
inputs: [a]
unknowns: [x]
equations: [x^2 = a]
keep: [x > 0]
sample: {x: 'uniform(1, 2)', a: x^2}
scenes:
  large: {size: 1e9, x: 'size * uniform(1, 2)'}
";

#[test]
fn every_family_is_measured_and_a_missed_one_is_a_warning() {
    let folder = Folder::new();
    let report = folder.write("a.yaml", FAMILIES).json("analyze a.yaml --json");
    let (accuracy, family) = (&report["accuracy"], &report["accuracy"]["families"][0]);
    assert_eq!(
        (&family["name"], &family["found"], &accuracy["all_roots"]["found"]),
        (&json!("large"), &json!(1.0), &json!(1.0))
    );
    assert!((0.99..1.0).contains(&accuracy["at_least"].as_f64().unwrap()));
    assert!(
        folder.json("solve a.yaml --sample 1 --scenes large --json")["solutions"][0]["x"]
            .as_f64()
            .unwrap()
            > 1e9
    );
    assert_mentions(
        &folder.run("solve a.yaml --sample 1 --scenes lage").unwrap_err(),
        &["did you mean `large`"],
    );

    let spec = format!("{FAMILIES}  both_signs: {{x: normal()}}\n");
    let solver = load(&spec);
    assert_eq!(solver.backend(), Backend::ActionMatrix);
    assert_mentions(&solver.warnings().concat(), &["not reliable", "`both_signs`"]);
    folder.write("a.yaml", spec).run("generate a.yaml --out crate").unwrap();
    assert_mentions(&folder.read("crate/src/families.rs"), &["**Warning:** it is not reliable"]);
}

#[test]
fn a_faulty_family_is_refused_in_its_place() {
    for (family, part) in [
        ("f: {y: 1}", "`sample` has no entry `y`"),
        ("f: {x: normal(2)}", "shape mismatch"),
        ("sample: {x: 1}", "rename"),
    ] {
        let error =
            Folder::new().write("a.yaml", format!("{FAMILIES}  {family}\n")).run("analyze a.yaml");
        assert_mentions(&error.unwrap_err(), &[part, "a.yaml:"]);
    }
}

#[test]
fn a_loss_of_accuracy_is_a_regression() {
    let folder = Folder::new();
    folder.write("a.yaml", FAMILIES).run("generate a.yaml --out crate").unwrap();
    let error = folder
        .write("a.yaml", FAMILIES.replace("x > 0", "x > 1.1"))
        .run("generate a.yaml --out crate --check");
    let error = error.unwrap_err();
    assert!(
        error
            .lines()
            .any(|line| line.contains("finding the truth: 100% -> ")
                && line.ends_with("(regression)")),
        "{error}"
    );
}

/// In `tight` the roots are 1e-9 apart, and rounding the inputs moves them by more than a miss.
#[test]
fn ill_conditioned_scenes_are_set_aside_aloud_and_others_are_not() {
    let spec = |third: &str| {
        format!(
            "name: close\ninputs: [a, b, c]\nunknowns: [x]\nequations: [x^3 + a*x^2 + b*x + c]\n{third}\n\
             sample: {{x: 'uniform(1, 2)', gap: 1, y: x + gap, z: x - gap, a: -x - y - z, b: x*y + y*z + z*x, c: -x*y*z}}\n\
             scenes: {{tight: {{gap: 1e-9}}}}"
        )
    };
    let warnings = load(&spec("")).warnings().concat();
    assert_mentions(&warnings, &["the inputs do not determine the truth of `tight`", "set aside"]);
    assert!(!warnings.contains("not reliable"), "{warnings}");
    // The solver has the root, and says nothing of it. That is no excuse.
    assert_mentions(
        &load(&spec("keep: [x > 1.5]")).warnings().concat(),
        &["not reliable: it finds the truth on"],
    );
}

#[test]
fn candidates_are_the_solutions_of_an_ordinary_instance() {
    let solver = load(CIRCLE);
    let candidates = |input: &[f64]| {
        let mut found = Vec::new();
        solver.candidates(1, input, |_, candidate| found.push(candidate.to_vec()));
        found
    };
    assert_same(&candidates(&[3., 4., 0., 5.]), &[&[4., -3.], &[-4., 3.]], 1e-9);
    // Noise can take a tangent just off its circle. Then there is no solution, but still a candidate.
    let near_tangent = [3., 4., -25.001, 5.];
    assert_same(&solutions(&solver, &near_tangent), &[], 0.0);
    assert_same(&candidates(&near_tangent)[..1], &[&[3., 4.]], 1e-3);
}
