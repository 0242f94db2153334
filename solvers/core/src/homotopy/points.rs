//! How points are measured, and sets in which nearly equal points count as one.
//!
//! Distances are relative, unknown by unknown, down to a floor that the unknown's unit and the point's
//! largest unknown set. Points are filed under a weighted sum of their bounded coordinates, so a lookup
//! compares only a few.

use std::borrow::Cow;
use std::collections::BTreeSet;

use super::number::Complex;

/// Bounds on the squared size, in units, under which an unknown is measured absolutely. Between them it
/// is that of the point's largest unknown, so that roots which are all tiny are still told apart.
pub(super) const FLOOR: [f64; 2] = [1e-12, 1.0];
/// Points this close may be the same root. The ends of paths are a hundred times as accurate.
const NEAR: f64 = 1e-6;

/// The scale of a system's unknowns. Measuring in these units has the effect of rescaling the unknowns,
/// and leaves the equations as they are written.
#[derive(Clone, Debug)]
pub struct Metric {
    /// The usual size of each unknown.
    pub units: Cow<'static, [f64]>,
}

impl Metric {
    /// For each unknown of `point`, the squared size that its changes are measured against.
    pub(super) fn squared_sizes(&self, point: &[Complex]) -> impl Iterator<Item = f64> {
        let pairs = point.iter().zip(&*self.units).map(|(x, unit)| (x.norm_sqr(), unit * unit));
        let floor = pairs.clone().map(|(x, unit)| x / unit).fold(FLOOR[0], f64::max).min(FLOOR[1]);
        pairs.map(move |(x, unit)| x + floor * unit)
    }

    /// The length of `change`, relative to `point`.
    pub(super) fn length(&self, change: impl Iterator<Item = Complex>, point: &[Complex]) -> f64 {
        let shares = change.zip(self.squared_sizes(point)).map(|(d, size)| d.norm_sqr() / size);
        shares.sum::<f64>().sqrt()
    }

    /// The distance between two points, relative to the second.
    pub fn distance(&self, a: &[Complex], b: &[Complex]) -> f64 {
        self.length(a.iter().zip(b).map(|(a, b)| a - b), b)
    }

    /// Whether two points are too near for the tracker to tell apart.
    pub fn is_near(&self, a: &[Complex], b: &[Complex]) -> bool {
        self.distance(a, b) < NEAR
    }

    /// Differs by at most one between points that are near.
    fn key(&self, point: &[Complex]) -> i64 {
        let bounded =
            |(x, unit): (&Complex, &f64)| (x.re + 0.7 * x.im) / (unit * unit + x.norm_sqr()).sqrt();
        let parts = point.iter().zip(&*self.units).map(bounded);
        let sum: f64 = parts.zip(1..).map(|(part, i)| part / f64::from(i)).sum();
        (sum / (4.0 * NEAR)).floor() as i64
    }
}

/// Points, numbered in the order they came.
#[derive(Clone, Debug)]
pub struct PointSet<'a> {
    metric: &'a Metric,
    points: Vec<Vec<Complex>>,
    index: BTreeSet<(i64, usize)>,
}

impl<'a> PointSet<'a> {
    /// An empty set.
    pub fn new(metric: &'a Metric) -> Self {
        Self { metric, points: Vec::new(), index: BTreeSet::new() }
    }

    /// The points by number.
    pub fn points(&self) -> &[Vec<Complex>] {
        &self.points
    }

    /// The number of a point that is near `point`, and that `is_same` accepts.
    pub fn find(
        &self,
        point: &[Complex],
        mut is_same: impl FnMut(&[Complex]) -> bool,
    ) -> Option<usize> {
        let key = self.metric.key(point);
        let mut filed = self.index.range((key - 1, 0)..(key + 2, 0)).map(|&(_, number)| number);
        filed.find(|&number| {
            self.metric.is_near(&self.points[number], point) && is_same(&self.points[number])
        })
    }

    /// Adds `point`, whether or not there is one like it.
    pub fn push(&mut self, point: Vec<Complex>) {
        self.index.insert((self.metric.key(&point), self.points.len()));
        self.points.push(point);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn points_are_told_apart_in_the_units_of_each_unknown() {
        let metric = Metric { units: vec![1e-18, 1e18].into() };
        let point = |x: f64, y: f64| vec![Complex::from(x * 1e-18), Complex::from(y * 1e18)];
        let mut set = PointSet::new(&metric);
        set.push(point(1.0, 0.0));
        set.push(point(2.0, 0.0));
        assert_eq!(set.find(&point(2.0 + 1e-8, 1e-8), |_| true), Some(1));
        assert_eq!(set.find(&point(2.0, 0.0), |_| false), None);
        assert_eq!(set.find(&point(2.001, 0.0), |_| true), None);
    }
}
