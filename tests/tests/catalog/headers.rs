//! The C++ header of every action-matrix solver, beside the Rust solver.

use minsolve_catalog::{Isa, Scene, Solver};
use minsolve_core::solver::Stage;
use minsolve_tests::Header;

use crate::families::{BY_CHANCE, action_solvers, spec, spec_path};

const FIRST_SEED: u64 = 1 << 42;
/// Scenes of each family, for solvers with at most this many solutions. `MINSOLVE_SCENES` gives another number.
const SCENES: [(usize, usize); 2] = [(16, 1000), (usize::MAX, 250)];
/// A family is special if Rust's search for special instances takes one scene in this many. A header has no such search.
const SPECIAL: usize = 100;
/// The solvers take these in turn. Optimising takes most of the time, so only the smallest get the usual level.
const COMPILERS: [[&str; 2]; 4] = [
    ["g++", "-march=native"],
    ["clang++", "-march=native"],
    ["g++", "-fno-exceptions"],
    ["clang++", "-fno-exceptions"],
];

/// Where a header differs from `solver`, one line for each fault.
fn faults(solver: &Solver, compiler: &[&str]) -> Vec<String> {
    let mut header = match Header::build(&spec_path(solver), compiler) {
        Ok(header) => header,
        Err(error) => {
            return vec![format!("{} with {compiler:?}: {:.2000}", solver.name, error.to_string())];
        }
    };
    let usual = SCENES.iter().find(|entry| solver.max_solutions <= entry.0).unwrap().1;
    let count = std::env::var("MINSOLVE_SCENES").map_or(usual, |text| text.parse().unwrap());
    let (spec, mut faults) = (spec(solver), Vec::new());
    for family in spec.names() {
        let (mut missed, mut false_roots, mut special) = (0, 0, 0);
        let is_ordinary = |special: usize| family == "sample" || special * SPECIAL < count;
        for scene in spec.draw(family, FIRST_SEED..FIRST_SEED + count as u64) {
            if !is_ordinary(special) {
                break;
            }
            let mut rust = Vec::new();
            let keep = |_, solution: &[f64]| rust.push(solution.to_vec());
            special +=
                solver.solve_until(Isa::best(), Stage::Fallback, 1, &scene.input, keep).rescued;
            let found: Vec<&[f64]> = header.solve(&scene.input).collect();
            let is_true = |solution: &[f64]| solver.error(&scene, solution) < Scene::FOUND;
            missed += usize::from(
                rust.iter().any(|own| is_true(own))
                    && !found.iter().any(|own| is_true(own))
                    && !spec.is_ill_conditioned(&scene, solver),
            );
            false_roots += found.iter().filter(|own| !is_root(solver, &scene, own, &rust)).count();
        }
        let report = format!(
            "{} in {family}, {compiler:?} in {:.1?}: {missed} missed, {false_roots} false and {special} special of {count}",
            solver.name, header.compile_time
        );
        println!("{report}");
        if is_ordinary(special) && (false_roots > 0 || missed > count / 1000 + BY_CHANCE as usize) {
            faults.push(report);
        }
    }
    let mut spoilt = solver.sample(0).input;
    for value in [f64::NAN, f64::INFINITY, 1e300, 0.0] {
        spoilt.iter_mut().step_by(2).for_each(|entry| *entry = value);
        if !header.solve(&spoilt).flatten().all(|x| x.is_finite() && value.is_finite()) {
            faults.push(format!("{} on {value}", solver.name));
        }
    }
    faults
}

/// Whether Rust has `solution` too, among its real solutions or else its complex roots.
fn is_root(solver: &Solver, scene: &Scene, solution: &[f64], real: &[Vec<f64>]) -> bool {
    let size = solution.iter().fold(1.0, |most, x| x.abs().max(most));
    let is_near =
        |other: &[f64]| other.iter().zip(solution).all(|(a, b)| (a - b).abs() < 1e-4 * size);
    real.iter().any(|other| is_near(other))
        || solver.solve_complex(&scene.input).iter().any(|root| {
            is_near(&root.solution.iter().map(|z| z.re + z.im.abs()).collect::<Vec<_>>())
        })
}

#[test]
#[ignore = "needs g++ and clang++"]
fn each_header_agrees_with_rust() {
    let only = std::env::var("MINSOLVE_SOLVERS").unwrap_or_default();
    let chosen = action_solvers().enumerate();
    let chosen =
        chosen.filter(|(_, own)| only.is_empty() || only.split(' ').any(|name| name == own.name));
    let faults = chosen.flat_map(|(index, solver)| {
        let level = if solver.max_solutions <= 2 { "-O2" } else { "-O1" };
        faults(solver, &[&COMPILERS[index % COMPILERS.len()][..], &[level]].concat())
    });
    let faults: Vec<String> = faults.collect();
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}
