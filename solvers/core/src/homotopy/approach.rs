//! The approach to an instance whose parameters are far larger or smaller than the start system's.
//!
//! On one segment, such a path would spend decades of its length in the rounding error of the segment's
//! own parameter, and its unknowns would leave their units behind. So the roots are first carried through
//! waypoints, each a fixed factor nearer in scale, and the units follow the roots from one to the next.
//! The waypoints stay complex, so that the legs between them meet no singular instance.

use super::number::Complex;
use super::parallel::Workers;
use super::path::{End, Path};
use super::points::Metric;
use super::settings::Settings;
use super::system::System;
use crate::solver::PathStatus;
use crate::sorting::Sort;

/// One segment reaches parameters that are up to this many times the start's.
const LARGEST_RATIO: f64 = 1e4;
/// And those down to this share of them. Small values are ordinary, since parameters pass through zero.
const SMALLEST_RATIO: f64 = 1e-6;
/// The factor by which a leg changes the scale.
const LEG: f64 = 1e3;
/// The most legs in each direction. They span the square of 1e18, and bound the time on wild input.
const MOST_LEGS: i32 = 13;
/// The direction in which growing parameters leave the real line: any that is far from it.
const TURN: Complex = Complex::new(0.6, 0.8);
/// An unknown under this share of its unit is a zero, which tells nothing of the scale.
const ZERO: f64 = 1e-9;

/// The roots of the last waypoint, from which one segment reaches the instance.
pub(super) struct Approach {
    /// The system, in the units of those roots.
    pub system: System,
    pub parameters: Vec<Complex>,
    pub roots: Vec<Vec<Complex>>,
    pub steps: u64,
    /// Whether all waypoints lie on the segment from the start to the instance.
    pub is_straight: bool,
}

impl Approach {
    /// For `paths`, which all have one start and one target. `None` if they need no waypoint.
    pub fn of(system: &System, paths: &[Path], workers: Workers) -> Option<Self> {
        let Path { from, to, .. } = paths.first()?;
        let waypoints = waypoints(from, to);
        let mut approach = (!waypoints.is_empty()).then(|| Self {
            system: system.clone(),
            parameters: from.to_vec(),
            roots: paths.iter().map(|path| path.start.to_vec()).collect(),
            steps: 0,
            is_straight: ratios(from, to).into_iter().all(|ratio| ratio <= LARGEST_RATIO),
        })?;
        for waypoint in waypoints {
            let ends =
                workers.track_all(&approach.system, Settings::CAREFUL, &approach.paths(&waypoint));
            approach.steps += ends.iter().map(|end| u64::from(end.steps)).sum::<u64>();
            approach.system.metric = approach.followed(&ends);
            approach.roots = ends.into_iter().map(|end| end.point).collect();
            approach.parameters = waypoint;
        }
        Some(approach)
    }

    /// The paths from here to `target`.
    pub fn paths<'a>(&'a self, target: &'a [Complex]) -> Vec<Path<'a>> {
        let path = |id: usize| Path::new(id, &self.roots[id], &self.parameters, target);
        (0..self.roots.len()).map(path).collect()
    }

    /// Each unit times the lower quartile of its unknown's growth on the way to `ends`. The roots that
    /// grow most may be leaving for infinity.
    fn followed(&self, ends: &[End]) -> Metric {
        let size = |x: Complex| x.norm_sqr().sqrt();
        let growth = |(i, unit): (usize, &f64)| {
            let arrived = self.roots.iter().zip(ends).filter(|(root, end)| {
                end.status == PathStatus::Converged && size(root[i]) > ZERO * unit
            });
            lower_quartile(arrived.map(|(root, end)| size(end.point[i]) / size(root[i])).collect())
        };
        let units = &self.system.metric.units;
        let growths: Vec<Option<f64>> = units.iter().enumerate().map(growth).collect();
        let usual = lower_quartile(growths.iter().flatten().copied().collect()).unwrap_or(1.0);
        let grown = units.iter().zip(growths).map(|(unit, own)| unit * own.unwrap_or(usual));
        Metric { units: grown.collect() }
    }
}

fn lower_quartile(mut values: Vec<f64>) -> Option<f64> {
    values.order_by(f64::total_cmp);
    values.get(values.len() / 4).copied()
}

/// The sizes of the parameters `to` over those `from`, where neither is zero.
fn ratios(from: &[Complex], to: &[Complex]) -> Vec<f64> {
    let all = to.iter().zip(from).map(|(to, from)| to.l1_norm() / from.l1_norm());
    all.filter(|ratio| ratio.is_normal()).collect()
}

/// First out along `from + z to` to the size of `to`, then in along the line from there to `to`, until
/// what is left of it is no larger than any parameter that is not zero.
fn waypoints(from: &[Complex], to: &[Complex]) -> Vec<Vec<Complex>> {
    let shares = |ratio: f64| {
        let powers =
            (0..MOST_LEGS).scan(1.0, |power, _| Some(std::mem::replace(power, *power * LEG)));
        powers.take_while(move |&power| power < ratio).map(f64::recip)
    };
    let mut waypoints: Vec<Vec<Complex>> = Vec::new();
    let largest = ratios(from, to).into_iter().fold(1.0, f64::max);
    if largest > LARGEST_RATIO {
        let out = |share: f64| from.iter().zip(to).map(|(a, b)| a + TURN * b * share).collect();
        waypoints.extend(shares(largest).map(out));
        waypoints.reverse();
    }
    let turn = waypoints.last().map_or(from, Vec::as_slice).to_vec();
    let smallest = ratios(&turn, to).into_iter().fold(1.0, f64::min);
    if smallest < SMALLEST_RATIO {
        let back = |share: f64| turn.iter().zip(to).map(|(a, b)| b + (a - b) * share).collect();
        waypoints.extend(shares(LEG / smallest).skip(1).map(back));
    }
    waypoints
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_leg_changes_a_parameter_by_much_more_than_the_factor() {
        let from = [Complex::new(0.3, 1.0); 3];
        assert!(waypoints(&from, &[100.0, 0.0, 1e-4].map(Complex::from)).is_empty());
        let to = [1e18, 2.0, -1e-18].map(Complex::from);
        let route = [vec![from.to_vec()], waypoints(&from, &to), vec![to.to_vec()]].concat();
        for leg in route.windows(2) {
            let mut ratios = leg[0].iter().zip(&leg[1]).map(|(a, b)| a.l1_norm() / b.l1_norm());
            assert!(ratios.all(|ratio| (0.1 / LEG..10.0 * LEG).contains(&ratio)), "{leg:?}");
        }
    }
}
