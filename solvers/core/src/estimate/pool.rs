//! A set of rows that minimal samples are drawn from.

use std::ops::Range;

use super::measurements::Measurements;
use super::programs::{Draw, SamplePlan};
use crate::random::Rng;

pub struct Pool {
    /// The rows of each kind, sorted by group.
    pub kinds: Vec<Vec<usize>>,
    /// For each kind, the places of its groups among those, largest first.
    groups: Vec<Vec<Range<usize>>>,
}

impl Pool {
    pub fn new(measurements: &Measurements, rows: &[usize]) -> Self {
        let mut kinds = vec![Vec::new(); measurements.kinds.len()];
        match &mut kinds[..] {
            [only] => *only = rows.to_vec(),
            _ => rows.iter().for_each(|&row| kinds[measurements.rows[row].kind].push(row)),
        }
        let groups = kinds.iter_mut().map(|rows| {
            if measurements.groups.is_empty() {
                return Vec::new();
            }
            rows.sort_unstable_by_key(|&row| (measurements.groups[row], row));
            let groups = rows.chunk_by(|&a, &b| measurements.groups[a] == measurements.groups[b]);
            let mut places: Vec<Range<usize>> = groups
                .scan(0, |end, group| Some(std::mem::replace(end, *end + group.len())..*end))
                .collect();
            places.sort_by_key(|place| std::cmp::Reverse(place.len()));
            places
        });
        Self { groups: groups.collect(), kinds }
    }

    /// Each draw of `plan`, with the number of those before it that took a group of its kind.
    fn ranked<'p>(plan: &'p SamplePlan) -> impl Iterator<Item = (Draw, usize)> + 'p {
        let earlier = |at: usize| {
            plan.draws[..at].iter().filter(|draw| draw.kind == plan.draws[at].kind).count()
        };
        plan.draws.iter().enumerate().map(move |(at, &draw)| (draw, earlier(at)))
    }

    pub fn can_draw(&self, plan: &SamplePlan) -> bool {
        Self::ranked(plan).all(|(Draw { kind, count, is_grouped }, earlier)| match is_grouped {
            true => self.groups[kind].get(earlier).is_some_and(|group| group.len() >= count),
            false => self.kinds[kind].len() >= count,
        })
    }

    /// Appends the rows of a sample, which it can draw.
    pub fn draw(&self, plan: &SamplePlan, rng: &mut Rng, sample: &mut Vec<usize>) {
        let start = sample.len();
        for &Draw { kind, count, is_grouped } in plan.draws {
            let mut rows = &self.kinds[kind][..];
            if is_grouped {
                // A group is as likely as it is large.
                let groups = self.groups[kind]
                    .iter()
                    .take_while(|group| group.len() >= count)
                    .map(|group| &rows[group.clone()]);
                let is_free = |group: &&[usize]| {
                    sample[start..].iter().all(|row| group.binary_search(row).is_err())
                };
                let mut left = rng.below(groups.clone().filter(is_free).map(<[usize]>::len).sum());
                let mut holds_it = |group: &&[usize]| {
                    left.checked_sub(group.len()).map(|rest| left = rest).is_none()
                };
                rows = groups.filter(is_free).find(&mut holds_it).unwrap_or(rows);
            }
            draw_from(rows, count, rng, sample);
        }
    }

    /// The probability that a sample has inliers alone. `inliers` gives their number among some rows of a kind.
    pub fn hit(&self, plan: &SamplePlan, inliers: impl Fn(usize, &[usize]) -> f64) -> f64 {
        let hit = |(Draw { kind, count, is_grouped }, earlier): (Draw, usize)| {
            let all_of = |rows: &[usize]| all_inliers(inliers(kind, rows), rows.len(), count);
            if !is_grouped {
                return all_of(&self.kinds[kind]);
            }
            let groups = self.groups[kind].iter().filter(|group| group.len() >= count);
            let mut hits: Vec<(f64, f64)> = groups
                .map(|group| (all_of(&self.kinds[kind][group.clone()]), group.len() as f64))
                .collect();
            // At worst, the earlier draws took the best groups.
            hits.sort_by(|a, b| b.0.total_cmp(&a.0));
            let sums = hits[earlier..]
                .iter()
                .fold((0.0, 0.0), |sums, (hit, len)| (sums.0 + hit * len, sums.1 + len));
            sums.0 / sums.1
        };
        if self.can_draw(plan) { Self::ranked(plan).map(hit).product() } else { 0.0 }
    }
}

/// The probability that `count` different ones of `rows` rows are all among its `inliers`.
pub fn all_inliers(inliers: f64, rows: usize, count: usize) -> f64 {
    (0..count).map(|taken| (inliers - taken as f64).max(0.0) / (rows - taken) as f64).product()
}

/// Appends `count` different ones of `rows`, which has at least that many.
pub fn draw_from(rows: &[usize], count: usize, rng: &mut Rng, drawn: &mut Vec<usize>) {
    // A bit for each place modulo 64 shows that most draws are new, without comparing them.
    let (start, mut seen) = (drawn.len(), 0_u64);
    while drawn.len() < start + count {
        let place = rng.below(rows.len());
        let is_new = seen >> (place % 64) & 1 == 0
            || rows.len() > 64 && !drawn[start..].contains(&rows[place]);
        seen |= 1 << (place % 64);
        if is_new {
            drawn.push(rows[place]);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn half_outliers_need_the_textbook_count() {
        // Hartley and Zisserman, table 4.3: 146 samples of five at half outliers and 99%.
        let hit = all_inliers(500_000.0, 1_000_000, 5);
        assert_eq!((0.01_f64.ln() / (1.0 - hit).ln()).ceil(), 146.0);
    }

    #[test]
    fn a_sample_never_repeats_a_row() {
        let (mut rows, mut rng) = (Vec::new(), Rng::new(1));
        (0..50).for_each(|_| draw_from(&[0, 1, 2], 3, &mut rng, &mut rows));
        assert!(rows.chunks(3).all(|sample| (0..3).all(|row| sample.contains(&row))));
    }
}
