//! Counts against Bézout's and Bernstein's theorems and against systems solved by hand, and the verdicts on
//! bad specs.

use minsolve_core::random::Rng;

use super::*;
use crate::budget::{Budget, Limits};
use crate::error::Result;
use crate::graph::Problem;
use minsolve_spec::language::load_str;

fn problem(unknowns: &str, equations: &[&str], rest: &str) -> Problem {
    let equations: String = equations.iter().map(|e| format!("  - \"{e}\"\n")).collect();
    let inputs = if rest.contains("inputs:") { "" } else { "inputs: {a: [8]}\n" };
    load_str(&format!("name: case\n{inputs}unknowns: {unknowns}\nequations:\n{equations}{rest}"))
        .unwrap()
}

fn counts(problem: &Problem) -> Result<[usize; 2]> {
    let analysis = analyze(problem, u64::MAX, &Budget::default())?.unwrap();
    Ok([analysis.solutions, analysis.distinct.unwrap()])
}

fn verdict(problem: &Problem) -> String {
    counts(problem).unwrap_err().to_string()
}

fn quadrics(count: usize) -> Problem {
    let equations = format!("hom(x)' * A[i] * hom(x) for i in 0..{count}");
    let inputs = format!("inputs: {{A: [{count}, {0}, {0}]}}", count + 1);
    problem(&format!("{{x: [{count}]}}"), &[&equations], &inputs)
}

#[test]
fn dense_systems_have_the_product_of_their_degrees() {
    for count in 1..=6 {
        assert_eq!(counts(&quadrics(count)).unwrap(), [1 << count; 2]);
    }
    let mut rng = Rng::new(7);
    for _ in 0..10 {
        let degrees = [0; 3].map(|_| 1 + rng.below(3));
        let dense = |(row, degree): (usize, usize)| {
            format!("sum(dot(c[{row}, k], [x, y, z, 1])^{degree} for k in 0..6)")
        };
        let equations: Vec<String> = degrees.into_iter().enumerate().map(dense).collect();
        let equations: Vec<&str> = equations.iter().map(String::as_str).collect();
        let problem = problem("[x, y, z]", &equations, "inputs: {c: [3, 6, 4]}");
        assert_eq!(counts(&problem).unwrap(), [degrees.iter().product::<usize>(); 2]);
    }
}

#[test]
fn binomial_systems_have_the_determinant_of_their_exponents_off_the_axes() {
    let mut rng = Rng::new(8);
    for _ in 0..30 {
        let [p, q, r, s, t, u] = [0; 6].map(|_| rng.below(4) as i32);
        let equations =
            [format!("x^{p} * y^{q} - a[0] * x^{t}"), format!("x^{r} * y^{s} - a[1] * y^{u}")];
        let problem = problem("[x, y]", &[&equations[0], &equations[1]], "nonzero: [x, y]");
        let expected = ((p - t) * (s - u) - q * r).unsigned_abs() as usize;
        assert_eq!(counts(&problem).ok(), (expected > 0).then_some([expected; 2]), "{equations:?}");
    }
}

#[test]
fn multiple_roots_are_counted_both_ways() {
    let fat = problem("[x, y]", &["(x - a[0])^2 * (x - a[1])", "(y - a[2])^2"], "");
    assert_eq!(counts(&fat).unwrap(), [6, 2]);
    let circle = problem("[x, y]", &["x^2 + y^2 - a[3]", "a[0]*x + a[1]*y + a[2]"], "");
    assert_eq!(counts(&circle).unwrap(), [2, 2]);
}

#[test]
fn nonzero_removes_points_and_components() {
    let pairs = ["x^3 + a[0]*x + a[1]", "y^3 + a[0]*y + a[1]"];
    assert_eq!(counts(&problem("[x, y]", &pairs, "nonzero: [x - y, x + 5]")).unwrap(), [6, 6]);
    let with_line = ["(x + y - 1) * (x^2 + a[0]*y + a[1])", "(x + y - 1)^2 * (x*y + a[2])"];
    assert_eq!(counts(&problem("[x, y]", &with_line, "nonzero: [x + y - 1]")).unwrap(), [3, 3]);
    assert!(verdict(&problem("[x, y]", &with_line, "")).contains("dimension 1"));
    assert!(verdict(&problem("[x]", &["x^2"], "nonzero: [x]")).contains("`nonzero`"));
}

#[test]
fn verdicts_name_their_cause() {
    let text = verdict(&problem("[x, y, z]", &["x*y - a[0]"], ""));
    assert!(text.contains("dimension 2, with `y`, `z` free"), "{text}");
    assert!(text.contains("no equation depends on `z`"), "{text}");
    for (equations, cause) in [
        (&["x - a[0]", "x - a[1]"][..], "no solution"),
        (&["x - 1 / dot(a[0..3], cross(a[0..3], a[3..6]))"], "divides by zero"),
        (&["x - nullspace([a[0..3], 2 * a[0..3]])[0, 0]"], "always dependent"),
        (&["x - solve(outer(a, a), a)[0]"], "always singular"),
        (&["x - sqrt(-a[0]^2)"], "square root"),
    ] {
        let text = verdict(&problem("[x]", equations, ""));
        assert!(text.contains(cause), "{text}");
    }
}

#[test]
fn a_stated_root_must_solve_the_equations() {
    let spec = |truth: &str| {
        let rest = format!(
            "inputs: {{a: []}}\nsample:\n  b: uniform(0.1, 0.7)\n  a: sin(2*b)\n  x: {truth}"
        );
        problem("[x]", &["x - a"], &rest)
    };
    assert!(verdict(&spec("2 * sin(b)")).contains("do not satisfy"));
    // True of real numbers only.
    assert_eq!(counts(&spec("2 * sin(b) * cos(b)")).unwrap(), [1, 1]);
}

#[test]
fn instances_keep_the_identities_of_real_ones() {
    let rest = "inputs: {u: [20, 3], R: [3, 3], M: [2, 5]}\nsample:\n  R: rotation(normal(3), normal())\n  \
                u: normalize(R * normal(3) + sqrt(7)) for i in 0..20\n  M: normal(2, 5)";
    let identities = [
        "x * (dot(u[i], u[i]) - 1) for i in 0..20",
        "x * (R*R' - eye(3))",
        "x * (nullspace(M)' * nullspace(M) - eye(3))",
        "x * M * nullspace(M)",
    ];
    let problem = problem("[x]", &identities, rest);
    let instances = [0, 1].map(|seed| Instance::random(&problem, seed).unwrap());
    assert_ne!(instances[0].field, instances[1].field);
    for instance in instances {
        let values = instance.evaluate(&problem.graph, &problem.equations, &[1]).unwrap();
        assert!(values.iter().all(|&value| value == 0));
    }
}

#[test]
fn work_stops_at_its_cap_and_at_the_budgets() {
    let problem = quadrics(8);
    assert!(analyze(&problem, 100_000, &Budget::default()).unwrap().is_none());
    let mut limits = [Limits::default(); 3];
    (limits[0].seconds, limits[1].megabytes, limits[2].degree) = (0.0, 1, 4);
    for (limits, flag) in limits.into_iter().zip(["--max-seconds", "--max-memory", "--max-degree"])
    {
        let error = analyze(&problem, u64::MAX, &Budget::new(limits, false)).unwrap_err();
        assert!(error.to_string().contains(flag), "{error}");
    }
}
