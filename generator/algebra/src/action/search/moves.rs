//! The random choices of a walk: which rows to add, and in what order to try removing rows.

use minsolve_core::random::Rng;
use minsolve_core::sorting::Sort;

use super::expansion::{Entity, Expansion};
use crate::action::formulation::monomial::Monomial;
use crate::action::formulation::setting::Goal;
use crate::action::formulation::system::{Polynomial, Shift};

fn pick<T: Copy>(items: &[T], rng: &mut Rng) -> T {
    items[rng.below(items.len())]
}

/// A random number for each item that varies smoothly with its place among the exponents: a slope, or the
/// distance from a point. Removing rows from the high end down leaves a compact template.
pub fn landscape(goal: &Goal, expansion: &Expansion, rng: &mut Rng) -> Vec<f64> {
    let system = &goal.setting.system;
    let count = system.variables;
    let monomials: Vec<&Monomial> = expansion.monomials().map(|(_, monomial)| monomial).collect();
    let ends = [pick(&monomials, rng), pick(&monomials, rng), pick(&monomials, rng)];
    let middle = |v: usize| ends.iter().map(|end| f64::from(end.exponents()[v])).sum::<f64>() / 3.0;
    let centre: Vec<f64> = (0..count).map(|v| middle(v) + rng.uniform() - 0.5).collect();
    let (curvature, tilt) = (pick(&[0.0, 0.25, 0.5], rng), pick(&[0.0, 0.0, 1.0, 2.0], rng));
    let slope: Vec<f64> = (0..count).map(|_| tilt + 2.0 * rng.uniform() - 1.0).collect();
    let noise = pick(&[0.01, 0.5, 3.0], rng);
    let bias = pick(&[0.0, 0.1, 2.0], rng);

    let centroid = |terms: &Polynomial| {
        let mean =
            |v: usize| terms.iter().map(|t| f64::from(t.monomial.exponents()[v])).sum::<f64>();
        let place = (0..count).map(|v| mean(v) / terms.len().max(1) as f64).collect();
        (place, bias * rng.uniform())
    };
    let centroids: Vec<(Vec<f64>, f64)> = system.equations.iter().map(centroid).collect();
    let origin = (vec![0.0; count], 0.0);
    let height = |entity: &Entity| {
        let (monomial, (offset, base)) = match entity {
            Entity::Monomial(monomial) => (monomial, &origin),
            Entity::Equation(shift) => (&shift.by, &centroids[shift.equation]),
        };
        (0..count).fold(base + noise * rng.uniform(), |height, v| {
            let distance = f64::from(monomial.exponents()[v]) + offset[v] - centre[v];
            height + distance * (slope[v] + curvature * distance)
        })
    };
    expansion.entities.iter().map(height).collect()
}

/// Rows to add to a template. They may repeat.
pub fn propose(goal: &Goal, expansion: &Expansion, rng: &mut Rng) -> Vec<Shift> {
    // How many copies are made, and of what share of the rows.
    let part = rng.uniform();
    let (copies, share) =
        pick(&[(0, 0.0), (0, 0.0), (1, 1.0), (1, part), (1, part), (3, part)], rng);
    let mut shifts = Vec::new();
    if copies > 0 {
        shifts = translate(goal, expansion, copies, share, rng);
    }
    if copies == 0 || rng.below(2) == 0 {
        fill(goal, expansion, &mut shifts, rng);
    }
    shifts.retain(|shift| shift.by.poles() & !goal.invertible == 0 && !expansion.contains(shift));
    shifts
}

/// Copies of the rows in one region, each moved by a step.
fn translate(
    goal: &Goal,
    expansion: &Expansion,
    copies: usize,
    share: f64,
    rng: &mut Rng,
) -> Vec<Shift> {
    let heights = landscape(goal, expansion, rng);
    let mut rows: Vec<_> = expansion.shifts().collect();
    rows.order_by(|a, b| heights[a.0].total_cmp(&heights[b.0]));
    rows.truncate(1 + (share * rows.len() as f64) as usize);
    let steps: Vec<Monomial> = (0..copies).map(|_| pick(&goal.setting.steps, rng)).collect();
    let moved =
        |step: Monomial| rows.iter().map(move |(_, row)| Shift { by: row.by * step, ..**row });
    steps.into_iter().flat_map(moved).collect()
}

/// Adds rows that bring few new monomials.
fn fill(goal: &Goal, expansion: &Expansion, shifts: &mut Vec<Shift>, rng: &mut Rng) {
    let (setting, rows) = (goal.setting, expansion.shifts().count());
    let monomials: Vec<&Monomial> = expansion.monomials().map(|(_, monomial)| monomial).collect();
    let (tolerance, wanted) = (0.4 * rng.uniform(), shifts.len() + 4 + rng.below(rows));
    let mut seen = rustc_hash::FxHashSet::default();
    for _ in 0..16 * rows + 64 {
        let equation = pick(&setting.equations, rng);
        let terms = &setting.system.equations[equation];
        let by = *pick(&monomials, rng) / terms[rng.below(terms.len())].monomial;
        let shift = Shift { equation, by };
        if expansion.contains(&shift) || !seen.insert((equation, by.key())) {
            continue;
        }
        let mut new = terms
            .iter()
            .filter(|t| expansion.find(t.monomial.key().wrapping_add(by.key())).is_none());
        if new.nth((tolerance * terms.len() as f64 + 0.7) as usize).is_none() {
            shifts.push(shift);
            if shifts.len() == wanted {
                break;
            }
        }
    }
}
