//! Every candidate of the search is run in floating point, against roots that are known beforehand.

use minsolve_core::ComplexRoot;
use minsolve_core::random::Rng;
use serde_json::Value;

use super::finish::Choice;
use super::tracks::{START_WORK, capped_entries};
use super::{Candidates, Elimination, Template, search, sparse, tournament};
use crate::action::formulation::formulate::Formulator;
use crate::action::formulation::setting::Setting;
use crate::action::lower;
use crate::action::start::{Cap, entries};
use crate::algebra::{Analysis, Meter, analyze};
use crate::budget::Budget;
use crate::graph::Problem;
use minsolve_spec::language::load_str;

/// Inputs with nothing special about them.
const A: [f64; 4] = [1.37, -0.61, 2.23, 0.83];

fn problem(unknowns: &str, equations: &[&str], nonzero: &str) -> Problem {
    let equations: String = equations.iter().map(|e| format!("  - \"{e}\"\n")).collect();
    let lets = "let: {a: 'v[0]', b: 'v[1]', c: 'v[2]', d: 'v[3]'}";
    let head = format!("name: case\ninputs: {{v: [4]}}\nunknowns: [{unknowns}]\n{lets}");
    load_str(&format!("{head}\nequations:\n{equations}nonzero: [{nonzero}]")).unwrap()
}

fn winners(problem: &Problem, effort: u32) -> Vec<Template> {
    let budget = Budget::default();
    let analysis = analyze(problem, u64::MAX, &budget).unwrap().unwrap();
    search(problem, &analysis, effort, true, &budget).unwrap().winners
}

fn formulate(problem: &Problem, budget: &Budget) -> (Analysis, Vec<Setting>) {
    let analysis = analyze(problem, u64::MAX, budget).unwrap().unwrap();
    let formulator = Formulator::new(problem, &analysis, budget).unwrap().unwrap();
    let settings = formulator.settings().unwrap();
    (analysis, settings)
}

fn instantiate(problem: &Problem, template: &Template) -> Elimination {
    template.instantiate(problem, &Budget::default()).unwrap()
}

/// Asserts that every candidate finds exactly `expected` at the inputs `A`.
fn solves<const N: usize>(problem: &Problem, expected: &[[f64; N]], tolerance: f64) {
    let templates = winners(problem, 1);
    assert!(templates.iter().any(|template| !template.redundant));
    for template in templates {
        let roots = lower(problem, instantiate(problem, &template)).solve_complex(&A);
        let near = |found: &ComplexRoot, root: &[f64; N]| {
            found.unknowns.iter().zip(root).all(|(z, x)| (z.re - x).abs() + z.im.abs() < tolerance)
        };
        let complete = expected.iter().all(|root| roots.iter().any(|found| near(found, root)));
        let sound = roots.iter().all(|found| expected.iter().any(|root| near(found, root)));
        assert!(complete && sound, "{roots:?}\n{template:?}");
    }
}

fn check<const N: usize>(unknowns: &str, equations: &[&str], nonzero: &str, expected: &[[f64; N]]) {
    solves(&problem(unknowns, equations, nonzero), expected, 1e-9);
}

#[test]
fn one_unknown_or_one_root() {
    let [a, b, c, _] = A;
    check("x", &["a*x - b"], "", &[[b / a]]);
    check("x", &["(x - a) * (x - b) * (x - c)"], "", &[[a], [b], [c]]);
    check("x, y", &["x + a*y", "y"], "", &[[0.0, 0.0]]);
    check(
        "x, y, z",
        &["x + y - a", "x - y - b", "z - c*x"],
        "",
        &[[(a + b) / 2.0, (a - b) / 2.0, c * (a + b) / 2.0]],
    );
}

#[test]
fn unknowns_that_are_absent_from_the_basis() {
    let [a, b, c, d] = A;
    let expected = [a, b].map(|x| [x, c * x + d, x * x]);
    check("x, y, z", &["(x - a) * (x - b)", "y - c*x - d", "z - x^2"], "", &expected);
}

#[test]
fn linear_equations_in_many_unknowns_are_solved_first() {
    let [a, b, c, _] = A;
    let equations = ["(p - a) * (p - b)", "q - c*p", "r - q - 1", "s - r", "t - a*s", "u - 2", "w"];
    let expected =
        [a, b].map(|p| [p, c * p, c * p + 1.0, c * p + 1.0, a * (c * p + 1.0), 2.0, 0.0]);
    check("p, q, r, s, t, u, w", &equations, "", &expected);
    let equations =
        ["p * (p - a) * (p - b)", "q - c*p", "r - q - 1", "s - r", "t - a*s", "u - 2", "w"];
    check("p, q, r, s, t, u, w", &equations, "p", &expected);
}

#[test]
fn no_unknown_separates_the_roots() {
    let [a, b, c, d] = A;
    check(
        "x, y",
        &["(x - a) * (x - b)", "(y - c) * (y - d)"],
        "",
        &[[a, c], [a, d], [b, c], [b, d]],
    );
    check("x, y", &["x * (x - a)", "y * (y - b)"], "", &[[0.0, 0.0], [0.0, b], [a, 0.0], [a, b]]);
}

#[test]
fn roots_on_the_axes() {
    let [a, b, c, d] = A;
    let equations = ["x*y", "(x - a) * (x - b) / (a*b) + (y - c) * (y - d) / (c*d) - 1"];
    check("x, y", &equations, "", &[[a, 0.0], [b, 0.0], [0.0, c], [0.0, d]]);
    check("x", &["x^3 - a^2 * x"], "", &[[0.0], [a], [-a]]);
}

#[test]
fn sign_symmetries_are_divided_out() {
    let [a, b, ..] = A;
    let circle = problem("x, y", &["x^2 + y^2 - a^2 - b^2", "x*y - a*b"], "");
    solves(&circle, &[[a, b], [b, a], [-a, -b], [-b, -a]], 1e-9);
    let halved = |template: &Template| template.flips.len() == 1 && template.basis.len() == 2;
    assert!(winners(&circle, 0).iter().any(halved));
    check("x, y", &["x^2 - a^2", "y^2 - b^2"], "", &[[a, b], [a, -b], [-a, b], [-a, -b]]);
    check(
        "x, y, z",
        &["x^2 - a^2", "y - b*x", "z - x*y"],
        "",
        &[a, -a].map(|x| [x, b * x, a * a * b]),
    );
}

#[test]
fn more_equations_than_unknowns() {
    let [a, b, c, d] = A;
    let equations = [
        "(x - a) * (x - c)",
        "(x - a) * (y - d)",
        "(y - b) * (x - c)",
        "(y - b) * (y - d)",
        "2 * (y - b) * (y - d)",
        "((a + b)^2 - a^2 - 2*a*b - b^2) * x^5",
    ];
    check("x, y", &equations, "", &[[a, b], [c, d]]);
}

#[test]
fn nonzero_removes_points_and_components() {
    let [a, b, c, _] = A;
    let expected = [a, b].map(|x| [x, c * x]);
    check("x, y", &["(x - a) * (x - b)", "y * (y - c*x)"], "y", &expected);
    check("x, y", &["(x - a) * (x - b)", "(y - 1) * (y - c*x)"], "y - 1", &expected);
    check("x, y", &["y * (x - a) * (x - b)", "y^2 * (y - c*x)"], "y", &expected);
    check(
        "x, y",
        &["(x + y - 1) * (x - a) * (x - b)", "(x + y - 1) * (y - c*x)"],
        "x + y - 1",
        &expected,
    );
}

#[test]
fn multiple_roots() {
    let [a, b, c, _] = A;
    let double = problem("x, y", &["(x - a)^2 * (x - b)", "y - c*x"], "");
    solves(&double, &[[a, c * a], [b, c * b]], 1e-5);
    solves(&problem("x, y", &["(x - a)^2", "(y - b)^2"], ""), &[[a, b]], 1e-4);
}

#[test]
fn random_sparse_systems_keep_a_planted_root() {
    let mut rng = Rng::new(3);
    let mut solved = 0;
    for _ in 0..25 {
        let equation = |_| {
            let term = |_| {
                let [i, j, k] = [3, 3, 2].map(|bound| rng.below(bound));
                format!("{} * (x^{i} * y^{j} * z^{k} - a^{i} * b^{j} * d^{k})", 1 + rng.below(9))
            };
            [0; 3].map(term).join(" + ")
        };
        let equations = [0; 3].map(equation);
        let problem = problem("x, y, z", &equations.each_ref().map(String::as_str), "");
        if analyze(&problem, u64::MAX, &Budget::default()).is_err() {
            continue;
        }
        let finds = |template: &Template| {
            let roots = lower(&problem, instantiate(&problem, template)).solve_complex(&A);
            let error = |unknowns: &[minsolve_core::nalgebra::Complex<f64>]| {
                unknowns.iter().zip([A[0], A[1], A[3]]).map(|(z, x)| (z.re - x).abs()).sum::<f64>()
            };
            roots.iter().any(|root| error(&root.unknowns) < 1e-8)
        };
        let templates = winners(&problem, 0);
        assert!(
            2 * templates.iter().filter(|template| finds(template)).count() > templates.len(),
            "{equations:?}"
        );
        solved += 1;
    }
    assert!(solved >= 20);
}

fn stitching() -> Problem {
    load_str(include_str!("../../../../../problems/stitching_focal_radial_3pt.yaml")).unwrap()
}

#[test]
fn the_search_reaches_published_sizes_on_any_number_of_threads() {
    let problem = stitching();
    let on = |threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| winners(&problem, 1))
    };
    let templates = on(1);
    assert_eq!(templates, on(3));
    let fits = |rows: usize, columns: usize, redundant: bool| {
        let plain = templates.iter().filter(|t| !t.is_prereduced() && t.redundant == redundant);
        plain
            .map(|t| instantiate(&problem, t))
            .any(|e| e.rows.len() <= rows && e.rows.len() + e.basis <= columns)
    };
    assert!(fits(18, 36, false) && fits(6, 30, true));
}

#[test]
fn six_dense_quadrics_are_too_large_for_a_small_template() {
    let spec = "name: case\ninputs: {A: [6, 7, 7]}\nunknowns: {x: [6]}\nequations:\n  - hom(x)' * A[i] * hom(x) for i in 0..6";
    assert!(winners(&load_str(spec).unwrap(), 1).is_empty());
}

#[test]
fn degrees_are_capped_only_where_the_plain_starts_are_too_large() {
    let roots_and_capped_rows = |spec: &str| {
        let budget = Budget::default();
        let (analysis, settings) = formulate(&load_str(spec).unwrap(), &budget);
        let mut meter = Meter::new(&budget, "testing", START_WORK);
        let plain = entries(&settings[0], &analysis, Cap::default(), &mut meter).unwrap();
        let capped = capped_entries(&settings[0], &analysis, &plain, &budget).unwrap();
        (analysis.solutions, capped.iter().map(|entry| entry.start.shifts.len()).min())
    };
    let platform = "name: case\ninputs: {a: [5, 3], b: [5, 3], c: [6]}\nunknowns: {t: [3], q: [3]}\nequations:\n  \
        - dot(t, t) = c[5]\n  \
        - (1 + dot(q, q)) * (c[i] - dot(a[i], t)) + dot(t - a[i], cayley(q) * b[i]) for i in 0..5\n\
        nonzero: ['1 + dot(q, q)']";
    assert_eq!(roots_and_capped_rows(platform), (40, Some(660)));
    // The full search takes this one to 100 rows, and a capped one only to 140.
    let depths = include_str!("../../../../../problems/relpose_5pt_depth.yaml");
    assert_eq!(roots_and_capped_rows(depths), (20, None));
}

#[test]
fn constant_rows_are_eliminated_beforehand() {
    let problem = problem("x, y", &["x^2 + y^2 + x - 1", "a*x^2 + b*x*y + c*y + d"], "");
    let template = &winners(&problem, 0)[0];
    let elimination = instantiate(&problem, template);
    assert!(elimination.rows.len() < template.shifts.iter().map(Vec::len).sum());
}

/// Changes or removes one random part of a JSON value.
fn damage(value: &mut Value, rng: &mut Rng) {
    match value {
        Value::Array(items) if !items.is_empty() => {
            let index = rng.below(items.len());
            match rng.below(8) {
                0 => drop(items.remove(index)),
                1 => items.push(items[index].clone()),
                _ => damage(&mut items[index], rng),
            }
        }
        Value::Array(items) => items.push(1.into()),
        Value::Object(fields) if !fields.is_empty() => {
            let index = rng.below(fields.len());
            damage(fields.values_mut().nth(index).unwrap(), rng);
        }
        _ => {
            *value =
                [0, 1, 2, 3, -1, 31, 32, 64, 4096, -4096, i64::from(u32::MAX)][rng.below(11)].into()
        }
    }
}

#[test]
fn damaged_and_stale_templates_are_refused_without_a_panic() {
    let equations = ["(x^2 - a^2) * (x^2 - b^2)", "(y^2 - c) * (y^2 - x^2)", "z - d*x - y"];
    let (problem, other) = (problem("x, y, z", &equations, "y^2 - x^2"), stitching());
    let (mut rng, budget, mut refused) = (Rng::new(4), Budget::default(), 0);
    for template in winners(&problem, 0) {
        let stored = serde_json::to_value(&template).unwrap();
        assert_eq!(serde_json::from_value::<Template>(stored.clone()).unwrap(), template);
        assert!(template.instantiate(&other, &budget).is_err());
        for _ in 0..60 {
            let mut value = stored.clone();
            damage(&mut value, &mut rng);
            let Ok(damaged) = serde_json::from_value::<Template>(value) else { continue };
            match damaged.instantiate(&problem, &budget) {
                Ok(elimination) => drop(lower(&problem, elimination).solve_complex(&A)),
                Err(_) => refused += 1,
            }
        }
    }
    assert!(refused > 100);
}

#[test]
fn sparse_resultants_give_templates_that_solve() {
    let [a, b, ..] = A;
    let equations = ["x^2*y + c*x*y^2 + x - a^2*b - c*a*b^2 - a", "x*y + d*y - a*b - d*b"];
    let (problem, budget) = (problem("x, y", &equations, ""), Budget::default());
    let (analysis, settings) = formulate(&problem, &budget);
    let (mut walks, mut list) = (Vec::new(), Candidates::default());
    let mut meter = Meter::new(&budget, "testing", u64::MAX);
    assert!(sparse::add_walks(&settings[0], 60, &mut walks, &mut meter).is_ok());
    for walk in tournament::run(walks, 1 << 20, 0, false, &budget).unwrap() {
        list.add(&walk, Choice::Chains, &budget).unwrap();
    }
    assert!(!list.winners.is_empty());
    for template in &list.winners {
        let roots = lower(&problem, instantiate(&problem, template)).solve_complex(&A);
        let is_planted = |root: &ComplexRoot| {
            (root.unknowns[0] - a).l1_norm() + (root.unknowns[1] - b).l1_norm() < 1e-10
        };
        assert!(roots.len() == analysis.solutions && roots.iter().any(is_planted), "{roots:?}");
    }
}
