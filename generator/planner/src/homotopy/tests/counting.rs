//! Counts, and the verdicts on specs that have none.

use std::cell::Cell;

use minsolve_core::homotopy::internal::{Evidence, Path};
use minsolve_core::random::Rng;

use super::super::monodromy::Monodromy;
use super::super::{Count, Prepared, count};
use super::{assert_same, plan, quadrics, shipped, solve, try_plan};
use crate::budget::Budget;
use crate::homotopy::parameters::Angles;
use minsolve_spec::language::load_str;

fn refusal(spec: &str) -> String {
    try_plan(&load_str(spec).unwrap()).unwrap_err().message().to_owned()
}

#[test]
fn the_four_point_problems_have_their_published_counts() {
    for (name, solutions) in
        [("relpose_3view_4pt", 640), ("relpose_3view_4pt_slack", 272), ("autocal_ff000", 668)]
    {
        let counted =
            count(&shipped(&format!("problems/{name}.yaml")), None, 0, &Budget::default());
        assert_eq!(counted.unwrap(), Count { solutions, complete: true }, "{name}");
    }
}

#[test]
fn a_count_stops_soon_after_its_bound() {
    let counted =
        count(&shipped("problems/autocal_ff000.yaml"), Some(50), 1, &Budget::default()).unwrap();
    assert!(!counted.complete && (51..300).contains(&counted.solutions), "{counted:?}");
}

#[test]
fn paths_that_jump_to_a_mirror_image_leave_the_count_as_it_is() {
    let (problem, budget) = (shipped("problems/autocal_ff000.yaml"), Budget::default());
    let prepared = Prepared::new(&problem, Angles::Halves, &budget).unwrap();
    let (search, mut rng) = (prepared.search(0), Rng::new(1));
    let seeds = search.seeds(&search.base(), &mut rng).unwrap().roots;
    // The depths of the second and of the third view, and the path whose end has them negated.
    for jumps in [vec![(3..7, 2500)], vec![(3..7, 3000), (7..11, 5000)], vec![(7..11, 6000)]] {
        let tracked = Cell::new(0);
        let track = |settings, paths: &[Path]| {
            let mut ends = search.track(search.system, settings, paths);
            for (end, number) in ends.iter_mut().zip(tracked.get()..) {
                for (depths, _) in jumps.iter().filter(|&&(_, at)| at == number) {
                    end.point[depths.clone()].iter_mut().for_each(|depth| *depth = -*depth);
                }
            }
            tracked.set(tracked.get() + paths.len());
            ends
        };
        let run = Monodromy::new(search.system, &track, search.base(), &seeds);
        let outcome = run.run(search.spread, &mut rng, |_| Ok(true)).unwrap();
        assert!(jumps.iter().all(|&(_, at)| at < tracked.get()));
        assert_eq!((outcome.roots.len(), outcome.most), (668, 668), "{jumps:?}");
    }
}

#[test]
fn roots_that_loops_only_turn_in_a_ring_are_all_found() {
    // Each root leads to the next alone, so their branches stay loose until the ring closes.
    let spec =
        "{name: p, inputs: {a: [], b: []}, unknowns: [x, y], equations: [b * x^16 = a, y^16 = x],
                 sample: {y: 'uniform(0.999, 1.001)', x: y^16, b: normal(), a: b * x^16}}";
    let counted = count(&load_str(spec).unwrap(), None, 0, &Budget::default());
    assert_eq!(counted.unwrap(), Count { solutions: 256, complete: true });
}

#[test]
fn collinear_points_fix_the_poses_but_not_four_intrinsics() {
    let calibrated = try_plan(&shipped("problems/relpose_3view_4pt_collinear.yaml")).unwrap();
    assert_eq!(calibrated.start().solutions, 16);
    let error = try_plan(&shipped("docs/specs/autocal_fguv0_collinear.yaml")).unwrap_err();
    assert!(
        error.message().contains("of dimension 4")
            && error.message().contains("inv_f2, inv_g2, u, v"),
        "{error}"
    );
}

#[test]
fn dense_quadrics_reach_bezouts_bound() {
    let plan = plan(&quadrics(5));
    assert_eq!((plan.start().solutions, plan.start().evidence), (32, Evidence::TotalDegree));
}

#[test]
fn without_a_true_root_every_component_is_found() {
    let plan =
        plan("{name: p, inputs: {a: [], b: []}, unknowns: [x], equations: [(x - a) * (x^2 - b)]}");
    assert_same(&solve(&plan, &[5.0, 4.0]), &[[-2.0], [2.0], [5.0]], 1e-12);
}

#[test]
fn past_the_total_degree_limit_start_pairs_are_made_up() {
    let plan = plan(
        "{name: p, inputs: {a: [], b: []}, unknowns: [x, w, y1, y2, y3, y4, y5],
          equations: [x^2 = a, w = b * x, y1 = x^7, y2 = w^7, y3 = x^6 * w, y4 = x^5 * w^2, y5 = x * w^6]}",
    );
    assert_eq!((plan.start().solutions, plan.start().evidence), (2, Evidence::MadeUp));
}

#[test]
fn nonzero_removes_roots_and_whole_components() {
    let plan = plan(
        "{name: p, inputs: {a: [], b: []}, unknowns: [x, y], equations: [x * (x^2 - a), x * (y - b)], nonzero: [x]}",
    );
    assert_eq!(plan.start().solutions, 2);
    assert_same(&solve(&plan, &[4.0, 3.0]), &[[-2.0, 3.0], [2.0, 3.0]], 1e-12);
    assert!(solve(&plan, &[0.0, 3.0]).is_empty());
}

#[test]
fn a_regular_root_beside_a_curve_is_found_and_the_curve_noticed() {
    let spec = "{name: p, inputs: {a: []}, unknowns: [x, y], equations: [x * (x - a), x * y]}";
    let (problem, budget) = (load_str(spec).unwrap(), Budget::default());
    let found =
        Prepared::new(&problem, Angles::Halves, &budget).unwrap().search(1).complete().unwrap();
    assert!(found.roots.len() == 1 && found.evidence == Evidence::TotalDegreeWithSingular);
    assert_same(&solve(&plan(spec), &[3.0]), &[[3.0, 0.0]], 1e-12);
}

#[test]
fn paths_that_diverge_slowly_are_not_taken_for_singular_roots() {
    // The 27 lines on a cubic surface. The other 54 paths of the total degree go to infinity.
    let spec = r#"
        name: lines
        inputs: {A: [4, 4, 4]}
        unknowns: [a, b, c, d]
        let:
          f(h): "sum([h[k] * (h' * A[k] * h) for k in 0..4])"
          p: [1, 0, a, b]
          q: [0, 1, c, d]
        equations: [f(p), f(q), f(p + q), f(p - q)]
    "#;
    let (problem, budget) = (load_str(spec).unwrap(), Budget::default());
    let found =
        Prepared::new(&problem, Angles::Halves, &budget).unwrap().search(0).complete().unwrap();
    assert_eq!((found.roots.len(), found.evidence), (27, Evidence::TotalDegree));
}

#[test]
fn special_inputs_lower_the_count() {
    // Two circles meet twice, though two conics meet four times.
    let plan = plan(
        "{name: p, inputs: {s: [], c: [3]}, unknowns: [x, y], sample: {s: 1, c: normal(3)},
          equations: ['x^2 + y^2 = 1', '(x - c[0])^2 + s * (y - c[1])^2 = c[2]']}",
    );
    assert_eq!((plan.start().solutions, plan.capacity), (2, 4));
    assert_same(&solve(&plan, &[1.0, 1.2, 0.0, 1.0]), &[[0.6, -0.8], [0.6, 0.8]], 1e-12);
}

#[test]
fn a_symmetry_halves_the_paths() {
    let spec = "{name: p, inputs: {a: [], b: []}, unknowns: [x, y], equations: [x^2 + y^2 = a, x * y = b], symmetries: [MAP]}";
    let expected = [[-2.0, -1.0], [-1.0, -2.0], [1.0, 2.0], [2.0, 1.0]];
    for (map, paths) in
        [("{x: -x, y: -y}", 2), ("{x: b / x, y: b / y}", 2), ("{x: -x, y: -y}, {x: y, y: x}", 1)]
    {
        let plan = plan(&spec.replace("MAP", map));
        assert_eq!((plan.start().solutions, plan.start().roots.len()), (4, paths), "{map}");
        assert_same(&solve(&plan, &[5.0, 2.0]), &expected, 1e-12);
    }
    assert!(refusal(&spec.replace("MAP", "{x: -x}")).contains("symmetry 1 does not send"));
}

#[test]
fn impossible_specs_get_their_reason() {
    for (rest, reason) in [
        (
            "equations: [x + y = a, 2 * x + 2 * y = 2 * a]",
            "dimension 1 or more, with free unknowns x, y",
        ),
        ("equations: [x^2 = a]", "with free unknowns y,"),
        ("equations: [x * y = 1, x * (a + 1)]", "no solutions"),
        ("equations: [x = a, y = 1, x * y = 2]", "no solutions"),
        ("equations: [(x - a)^2, y = 1]", "no regular solutions"),
        ("equations: [x * (y - a), x * (y + 1)]", "infinitely many solutions"),
        (
            "equations: [x = a, y = 1], sample: {a: normal(), x: a, y: 2}",
            "do not satisfy equation 2",
        ),
    ] {
        let message = refusal(&format!("{{name: p, inputs: {{a: []}}, unknowns: [x, y], {rest}}}"));
        assert!(message.contains(reason), "{rest}: {message}");
    }
}
