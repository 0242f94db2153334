//! Solving instances.

use minsolve_core::homotopy::{Options, PathStatus};
use minsolve_core::random::Rng;
use minsolve_core::solver::Stage;
use minsolve_core::{Isa, Scene};

use super::{CIRCLE, assert_same, is_near, plan, quadrics, shipped, solve, solve_with, try_plan};
use crate::budget::Budget;
use crate::graph::Backend;
use crate::homotopy::Storage;
use crate::plan::{self, Request};
use crate::program::Scenes;
use minsolve_spec::language::load_str;

/// Random quadrics in `n` unknowns, and a root that was planted in them.
fn planted(n: usize, rng: &mut Rng) -> (Vec<f64>, Vec<f64>) {
    let root: Vec<f64> = (0..n).map(|_| rng.normal()).collect();
    let point = [&root[..], &[1.0]].concat();
    let mut input: Vec<f64> = (0..n * (n + 1) * (n + 1)).map(|_| rng.normal()).collect();
    for matrix in input.chunks_mut((n + 1) * (n + 1)) {
        let terms =
            matrix.iter().enumerate().map(|(i, a)| a * point[i / (n + 1)] * point[i % (n + 1)]);
        matrix[matrix.len() - 1] -= terms.sum::<f64>();
    }
    (input, root)
}

#[test]
fn planted_roots_are_found_on_every_instruction_set_and_thread_count() {
    let (plan, mut rng) = (plan(&quadrics(5)), Rng::new(1));
    for _ in 0..10 {
        let (input, root) = planted(5, &mut rng);
        let expected = solve(&plan, &input);
        assert!(expected.iter().any(|own| is_near(own, &root, 1e-9)));
        for isa in Isa::available() {
            let mut options = Options::default().with_threads(2);
            options.isa = isa;
            let (found, report) = solve_with(&plan, &input, &options);
            assert_same(&found, &expected, 1e-7);
            assert_eq!(report.count(PathStatus::Converged), 32);
            assert_eq!(plan.solve_complex(&input, isa).len(), 32);
        }
    }
}

#[test]
fn tracking_stops_at_the_first_accepted_root() {
    let plan = plan(&quadrics(6));
    let (input, _) = planted(6, &mut Rng::new(2));
    assert!(solve(&plan, &input).len() > 2);
    for threads in [1, 2] {
        let mut seen = 0;
        let report = plan.solve(&input, &Options::default().with_threads(threads), &mut |_| {
            seen += 1;
            false
        });
        assert!(seen == 1 && report.paths.len() == 64 && report.count(PathStatus::Skipped) > 0);
    }
}

#[test]
fn special_lines_and_any_scale_give_the_closed_form() {
    let plan = plan(CIRCLE);
    for scale in [1e-6, 1e-3, 1.0, 1e3, 1e6] {
        let (a, b) = (0.6 * scale, 0.8 * scale);
        // One of the first two zeroes a pivot, whichever order was chosen.
        assert_same(&solve(&plan, &[1.0, 0.0, -a, scale]), &[[a, -b], [a, b]], 1e-12 * scale);
        assert_same(&solve(&plan, &[0.0, 1.0, -a, scale]), &[[-b, a], [b, a]], 1e-12 * scale);
        assert_same(&solve(&plan, &[scale, 0.0, -a, 1.0]), &[[0.6, -0.8], [0.6, 0.8]], 1e-12);
        assert!(solve(&plan, &[1.0, 0.0, -2.0 * scale, scale]).is_empty());
    }
}

#[test]
fn a_tangent_gives_its_double_root_once() {
    let plan = plan(CIRCLE);
    assert_same(&solve(&plan, &[1.0, 0.0, -1.0, 1.0]), &[[1.0, 0.0]], 1e-6);
    assert_same(&solve(&plan, &[3.0, 4.0, -5.0, 1.0]), &[[0.6, 0.8]], 1e-6);
    assert_same(&solve(&plan, &[1.0, 1.0, 0.0, 0.0]), &[[0.0, 0.0]], 1e-6);
}

#[test]
fn degenerate_input_gives_valid_roots_or_none() {
    let plan = plan(CIRCLE);
    for bad in [f64::NAN, f64::INFINITY] {
        let (found, report) = solve_with(&plan, &[1.0, bad, 0.0, 1.0], &Options::default());
        assert!(found.is_empty() && report.paths == [PathStatus::Skipped; 2]);
    }
    let (found, report) = solve_with(&plan, &[0.0, 0.0, 1.0, 1.0], &Options::default());
    assert!(found.is_empty() && report.paths == [PathStatus::Diverged; 2], "{found:?} {report:?}");
    for input in [[0.0, 0.0, 0.0, 1.0], [1e300, 1e300, 1.0, 1.0], [1e-300, 0.0, 0.0, 1.0]] {
        assert!(
            solve(&plan, &input).iter().all(|root| (root[0].hypot(root[1]) - 1.0).abs() < 1e-6),
            "{input:?}"
        );
    }
}

#[test]
fn inputs_may_pass_through_anything() {
    let plan = plan(
        "{name: p, inputs: {v: [2], s: []}, unknowns: [x],
          equations: ['where(s > 0, x^2 - norm(v), x^2 - 2 * x / abs(s) - sqrt(64))']}",
    );
    assert_same(&solve(&plan, &[0.0, 9.0, 1.0]), &[[-3.0], [3.0]], 1e-12);
    assert_same(&solve(&plan, &[0.0, 9.0, -1.0]), &[[-2.0], [4.0]], 1e-12);
}

#[test]
fn a_spec_without_inputs_has_its_roots() {
    assert_same(
        &solve(&plan("{name: p, unknowns: [x], equations: [x^3 = 4 * x]}"), &[]),
        &[[-2.0], [0.0], [2.0]],
        1e-12,
    );
}

#[test]
fn an_overdetermined_system_has_only_its_common_roots() {
    for truth in ["", ", x: r, y: q"] {
        let plan = plan(&format!(
            "{{name: p, inputs: {{a: [], b: [], c: []}}, unknowns: [x, y], equations: [x^2 = a, y^2 = b, x * y = c],
               sample: {{r: normal(), q: normal(), a: r^2, b: q^2, c: r * q{truth}}}}}"
        ));
        assert_eq!(plan.start().solutions, 2);
        assert_same(&solve(&plan, &[4.0, 9.0, -6.0]), &[[-2.0, 3.0], [2.0, -3.0]], 1e-12);
        assert!(solve(&plan, &[4.0, 9.0, 5.0]).is_empty());
    }
}

#[test]
fn it_agrees_with_the_action_matrix_on_the_five_point_problem() {
    let problem = shipped("problems/relpose_5pt.yaml");
    let request =
        Request { backend: Some(Backend::ActionMatrix), effort: Some(0), ..Request::default() };
    let action = plan::plan(&problem, &request, &Budget::default()).unwrap();
    let (homotopy, scenes) = (try_plan(&problem).unwrap(), Scenes::new(&problem));
    assert_eq!(homotopy.start().roots.len(), 10);
    for seed in 0..20 {
        let (input, mut expected) = (scenes.draw(seed).input, Vec::new());
        let source = |_, flat: &mut [f64]| flat.copy_from_slice(&input);
        action.solve(Isa::Scalar, Stage::Fallback, 1, &source, &mut |_, solution| {
            expected.push(solution.to_vec())
        });
        assert_same(&solve(&homotopy, &input), &expected, 1e-6);
    }
}

#[test]
fn the_fast_mode_gives_true_solutions_in_fewer_steps() {
    let problem = shipped("problems/relpose_3view_4pt_collinear.yaml");
    let (plan, scenes) = (try_plan(&problem).unwrap(), Scenes::new(&problem));
    let mut fast = Options::fast();
    fast.fast_paths = Some(8);
    let (mut found, mut steps) = (0, [0, 0]);
    for seed in 0..100 {
        let Scene { input, truth, .. } = scenes.draw(seed);
        let [(some, quick), (all, complete)] =
            [fast, Options::default()].map(|options| solve_with(&plan, &input, &options));
        assert!(
            some.iter().all(|own| all.iter().any(|other| is_near(own, other, 1e-6))),
            "scene {seed}"
        );
        found += usize::from(some.iter().any(|own| is_near(own, &truth, 1e-6)));
        steps = [steps[0] + quick.steps, steps[1] + complete.steps];
    }
    assert!(found >= 20 && 3 * steps[0] < steps[1], "{found} found, steps {steps:?}");
}

#[test]
fn a_fast_batch_gives_checked_solutions_in_order_at_its_measured_share() {
    let problem = shipped("problems/relpose_3view_4pt_collinear.yaml");
    let (plan, scenes) = (try_plan(&problem).unwrap(), Scenes::new(&problem));
    let mut scenes: Vec<Scene> = (0..600).map(|seed| scenes.draw(seed)).collect();
    scenes[7].input[0] = f64::NAN;
    let mut found = Vec::new();
    let source = |number: usize, flat: &mut [f64]| flat.copy_from_slice(&scenes[number].input);
    plan.run_fast(Isa::best(), scenes.len(), &source, &mut |number, solution| {
        found.push((number, solution.to_vec()))
    });
    assert!(found.is_sorted_by_key(|&(number, _)| number));
    for (number, solution) in &found {
        let all = solve(&plan, &scenes[*number].input);
        assert!(all.iter().any(|other| is_near(solution, other, 1e-6)), "scene {number}");
    }
    found.retain(|(number, solution)| is_near(solution, &scenes[*number].truth, 1e-6));
    let ratio = found.len() as f64 / (600.0 * plan.fast_share());
    assert!(found.len() >= 20 && (0.6..1.6).contains(&ratio), "{} found", found.len());
}

#[test]
fn a_small_stack_is_enough() {
    let (plan, (input, root)) = (plan(&quadrics(5)), planted(5, &mut Rng::new(3)));
    let thread = std::thread::Builder::new().stack_size(128 << 10);
    let found = thread.spawn(move || solve(&plan, &input)).unwrap().join().unwrap();
    assert!(found.iter().any(|own| is_near(own, &root, 1e-9)));
}

#[test]
fn multiple_roots_are_an_omission_without_an_exact_count_too() {
    let problem = load_str(
        "{name: p, inputs: [a, b], unknowns: [x, y],
          equations: [(x - a)^2 * (x - b), y = x, (y - a)^2 * (y - b)]}",
    );
    let (storage, budget) = (Storage::default(), Budget::default());
    let planned = super::super::plan(&problem.unwrap(), None, &storage, &budget);
    let omissions = planned.unwrap().1.omissions;
    assert!(omissions.len() == 1 && omissions[0].contains("multiple roots"), "{omissions:?}");
}

#[test]
fn an_input_angle_may_be_a_half_turn() {
    let plan = plan(
        "name: chord\ninputs: [turn, height]\nunknowns: [x, y]\n\
         equations: [x^2 + y^2 = 25, cos(turn) * y + sin(turn) * x = height]",
    );
    for turn in [std::f64::consts::PI, -std::f64::consts::PI, std::f64::consts::PI - 1e-11] {
        assert_same(&solve(&plan, &[turn, 3.0]), &[[-4.0, -3.0], [4.0, -3.0]], 1e-9);
    }
}

#[test]
fn a_coefficient_that_is_a_rounded_zero_loses_no_finite_root() {
    // All roots but one leave for infinity.
    let plan = plan(
        "name: tail\ninputs: [tiny, a]\nunknowns: [x, y]\nequations: [tiny * x^5 + x = a, tiny * y^3 + x * y = 6]",
    );
    for tiny in [6e-17, -1.2e-16, 1e-33] {
        let found = solve(&plan, &[tiny, 2.0]);
        assert_eq!(
            found.iter().filter(|root| is_near(root, &[2.0, 3.0], 1e-9)).count(),
            1,
            "{tiny}: {found:?}"
        );
    }
}
