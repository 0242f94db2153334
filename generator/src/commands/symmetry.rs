//! How many of a problem's solutions are copies of each other, which papers often count once.

use crate::graph::Problem;
use crate::plan::Plan;
use crate::program::Scenes;

/// Unknowns of two roots are equally large if they agree to this share.
const SAME: f64 = 1e-7;
/// With more paths, solving an instance takes too long for a remark.
const MOST_PATHS: usize = 2000;

/// The number of solutions up to symmetry, if that is fewer. It covers the symmetries that a homotopy's spec declares, and
/// those that multiply unknowns by signs or other roots of unity.
pub fn count_up_to_symmetry(problem: &Problem, plan: &Plan) -> Option<usize> {
    let figures = &plan.record.figures;
    if let Some(paths) =
        figures.paths.filter(|&paths| paths < figures.distinct || paths > MOST_PATHS)
    {
        return (paths < figures.distinct).then_some(paths);
    }
    let roots = plan.solve_complex(&Scenes::new(problem).draw(0).input);
    let mut classes: Vec<Vec<_>> = Vec::new();
    for root in roots.iter().map(|root| &root.unknowns) {
        // Conjugate roots are equally large too, but their ratios are not roots of unity.
        let is_copy = |other: &Vec<minsolve_core::nalgebra::Complex<f64>>| {
            (2..=6).any(|order| {
                let powers = root.iter().zip(other).map(|(a, b)| (a.powu(order), b.powu(order)));
                powers.into_iter().all(|(a, b)| (a - b).norm() <= SAME * a.norm())
            })
        };
        if !classes.iter().any(is_copy) {
            classes.push(root.clone());
        }
    }
    (roots.len() == figures.distinct && classes.len() < roots.len()).then_some(classes.len())
}
