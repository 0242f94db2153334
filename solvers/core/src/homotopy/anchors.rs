//! Anchors: scenes with their true roots, from which the fast mode's real paths start.
//!
//! A real path from a scene's true root sometimes ends at the instance's, and mostly meets a fold,
//! where it is dropped at once. It is likeliest to arrive from a scene that is near, by the Mahalanobis
//! distance of the sample's parameters. Distances are summed without fused multiply-adds, so every
//! instruction set chooses the same anchors.

use super::number::Complex;
use super::scenes::{Scene, Scenes};
use crate::lane::{Isa, Lane, Task};
use crate::random::Rng;

/// Each variance is raised by this share, as a sample's parameters can depend on each other.
const RIDGE: f64 = 0.03;
/// Scenes whose distances are summed together, which the compiler vectorises.
const GROUP: usize = 32;
/// Away from the seeds of `sample`, so that measurements are on other scenes.
const SEED: u64 = u64::MAX / 3;

/// Scenes, ready for the search of the nearest.
#[derive(Clone, Debug)]
pub struct Anchors {
    /// In the order of their numbers.
    pub scenes: Vec<Scene>,
    mean: Vec<f64>,
    /// The inverse of the Cholesky factor of the parameters' covariance, column by column.
    whitening: Vec<Vec<f64>>,
    /// For each group, half the squared lengths of its whitened parameters, and then each of those.
    groups: Vec<[f32; GROUP]>,
}

impl Anchors {
    /// The scenes of `sample` that have these numbers.
    pub fn new(sample: &Scenes, numbers: &[u32]) -> Self {
        let draw = |&number: &u32| sample.draw(&mut Rng::new(SEED + u64::from(number)));
        let scenes: Vec<Scene> = numbers.iter().map_while(draw).collect();
        let values = |index: usize| scenes.iter().map(move |scene| scene.parameters[index].re);
        let indices = 0..sample.parameters;
        let mean: Vec<f64> =
            indices.clone().map(|i| values(i).sum::<f64>() / scenes.len() as f64).collect();
        let centred: Vec<Vec<f64>> =
            indices.map(|i| values(i).map(|value| value - mean[i]).collect()).collect();
        let mut anchors =
            Self { scenes: Vec::new(), whitening: whitening(&centred), mean, groups: Vec::new() };
        for group in scenes.chunks(GROUP) {
            let mut rows = vec![[0.0; GROUP]; 1 + sample.parameters];
            rows[0] = [f32::INFINITY; GROUP];
            for (member, scene) in group.iter().enumerate() {
                let white = anchors.whiten(&scene.parameters);
                let entries = [dot(&white, &white) / 2.0].into_iter().chain(white);
                rows.iter_mut().zip(entries).for_each(|(row, entry)| row[member] = entry as f32);
            }
            anchors.groups.extend(rows);
        }
        Self { scenes, ..anchors }
    }

    /// Up to `count` of about the first `among` scenes, by their places, nearest first.
    pub fn nearest(
        &self,
        isa: Isa,
        parameters: &[Complex],
        count: usize,
        among: usize,
    ) -> Vec<usize> {
        isa.run(Search { anchors: self, parameters, count, among })
    }

    #[inline(always)]
    fn whiten(&self, parameters: &[Complex]) -> Vec<f64> {
        let mut white = vec![0.0; parameters.len()];
        for ((column, value), mean) in self.whitening.iter().zip(parameters).zip(&self.mean) {
            for (sum, entry) in white.iter_mut().zip(column) {
                *sum += entry * (value.re - mean);
            }
        }
        white
    }
}

struct Search<'a> {
    anchors: &'a Anchors,
    parameters: &'a [Complex],
    count: usize,
    among: usize,
}

impl Task for Search<'_> {
    type Output = Vec<usize>;

    #[inline(always)]
    fn run<L: Lane>(self) -> Vec<usize> {
        let Self { anchors, parameters, count, among } = self;
        let point: Vec<f32> = anchors.whiten(parameters).into_iter().map(|x| x as f32).collect();
        let (mut best, mut bar) = (Vec::<(f32, usize)>::new(), f32::INFINITY);
        let groups = anchors.groups.chunks_exact(1 + point.len()).take(among.div_ceil(GROUP));
        for (group, rows) in groups.enumerate() {
            let distances = distances(rows, &point);
            if !distances.iter().fold(false, |any, &distance| any | (distance < bar)) {
                continue;
            }
            for (place, distance) in (group * GROUP..).zip(distances) {
                if distance < bar {
                    best.insert(best.partition_point(|own| own.0 <= distance), (distance, place));
                    best.truncate(count);
                    bar = best.last().filter(|_| best.len() == count).map_or(bar, |last| last.0);
                }
            }
        }
        best.into_iter().map(|(_, place)| place).collect()
    }
}

/// Half the squared distances from `point` to the members of a group, less a term that they all have.
#[inline(always)]
fn distances(rows: &[[f32; GROUP]], point: &[f32]) -> [f32; GROUP] {
    let mut sums = [0.0; GROUP];
    for (row, &x) in rows[1..].iter().zip(point) {
        for member in 0..GROUP {
            sums[member] += row[member] * x;
        }
    }
    let mut distances = rows[0];
    for member in 0..GROUP {
        distances[member] -= sums[member];
    }
    distances
}

/// The columns of the inverse of the Cholesky factor of the Gram matrix of `centred`.
fn whitening(centred: &[Vec<f64>]) -> Vec<Vec<f64>> {
    let mut factor: Vec<Vec<f64>> = Vec::new();
    for values in centred {
        let mut row = Vec::new();
        for (above, other) in factor.iter().zip(centred) {
            row.push((dot(values, other) - dot(&row, above)) / above[row.len()]);
        }
        let variance = (1.0 + RIDGE) * dot(values, values) - dot(&row, &row);
        // A parameter that never varies says nothing about nearness.
        row.push(if variance > 0.0 { variance.sqrt() } else { f64::INFINITY });
        factor.push(row);
    }
    let column = |own: usize| {
        let mut column = Vec::new();
        for (i, row) in factor.iter().enumerate() {
            column.push((f64::from(i == own) - dot(&column, row)) / row[i]);
        }
        column
    };
    (0..factor.len()).map(column).collect()
}

/// Over the shorter of the two.
fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}
