//! Draws minimal samples, and knows when enough have been drawn.
//!
//! A batch of samples is drawn uniformly from a *pool*: the first so many rows of a ranking. Without a
//! ranking the only pool holds all rows. If a share `p` of a pool's samples have inliers alone, `k` of them
//! all miss with probability `(1 - p)^k`; sampling may stop when the product over the pools is small.
//!
//! That speaks of the best model so far. A better one has more inliers in all, but may have fewer in a pool.
//! So a pool only counts if it has room for as many rows again as the best model has inliers.

use super::measurements::Residual;
use super::sums::Gate;
use crate::random::Rng;

/// Each pool has this share of the rows of the one before.
const POOL_RATIO: f64 = 0.8;
/// The smallest pool is this many samples large. Smaller ones give the same few hypotheses.
const SMALLEST_POOL: usize = 8;
/// A pool counts if it is this many times as large as the best model's inliers.
const ROOM: usize = 2;

struct Pool {
    size: usize,
    drawn: usize,
    /// The probability that one of its samples gives the best model.
    hit: f64,
}

pub struct Sampler {
    sample_size: usize,
    /// The share of samples of inliers for which the solver finds the model.
    success: f64,
    /// The rows, likeliest inliers first. Empty without a ranking.
    ranking: Vec<usize>,
    /// Largest first.
    pools: Vec<Pool>,
    /// How many of them count.
    counted: usize,
    batches: usize,
}

impl Sampler {
    pub fn new(rows: usize, sample_size: usize, success: f64) -> Self {
        let pools = vec![Pool { size: rows, drawn: 0, hit: 0.0 }];
        Self { sample_size, success, ranking: Vec::new(), pools, counted: 1, batches: 0 }
    }

    pub fn is_ranked(&self) -> bool {
        !self.ranking.is_empty()
    }

    /// From now on, prefers the rows that come early in `ranking`.
    pub fn rank(&mut self, ranking: Vec<usize>) {
        let smaller = |&size: &usize| Some((size as f64 * POOL_RATIO) as usize);
        let sizes = std::iter::successors(smaller(&ranking.len()), smaller);
        let sizes = sizes.take_while(|&size| size >= SMALLEST_POOL * self.sample_size);
        self.pools.extend(sizes.map(|size| Pool { size, drawn: 0, hit: 0.0 }));
        self.ranking = ranking;
    }

    /// Takes note of a new best model. One that chance explains says nothing of the ranking, so then only
    /// samples from all rows count.
    pub fn note_best(&mut self, residuals: &[Residual], gate: Gate, supported: bool) {
        let (mut inliers, mut seen) = (0, 0);
        for pool in self.pools.iter_mut().rev() {
            let row = |place: usize| self.ranking.get(place).copied().unwrap_or(place);
            inliers += (seen..pool.size).filter(|&at| residuals[row(at)].within(gate)).count();
            seen = pool.size;
            pool.hit = self.success * all_inliers(inliers, pool.size, self.sample_size);
        }
        let roomy = self.pools.iter().filter(|pool| supported && pool.size >= ROOM * inliers);
        self.counted = roomy.count().max(1);
    }

    /// How many more samples it takes, from the best pool, to have hit with this probability.
    pub fn needed(&self, confidence: f64) -> f64 {
        let log_miss = |pool: &Pool| libm::log1p(-pool.hit.min(1.0 - f64::EPSILON));
        let counted = &self.pools[..self.counted];
        let so_far: f64 = counted.iter().map(|pool| pool.drawn as f64 * log_miss(pool)).sum();
        let rate = -log_miss(&self.pools[self.best_pool()]);
        (so_far - libm::log1p(-confidence)).max(0.0) / rate.max(f64::MIN_POSITIVE)
    }

    fn best_pool(&self) -> usize {
        let by_hit = |&a: &usize, &b: &usize| self.pools[a].hit.total_cmp(&self.pools[b].hit);
        (0..self.counted).rev().max_by(by_hit).unwrap_or(0)
    }

    /// The rows of `count` samples. Batches take turns between the best pool and all the others.
    pub fn draw(&mut self, count: usize, rng: &mut Rng) -> Vec<usize> {
        self.batches += 1;
        let explores = self.batches % 2 == 1;
        let index = if explores { rng.below(self.pools.len()) } else { self.best_pool() };
        self.pools[index].drawn += count;
        let mut rows = Vec::with_capacity(count * self.sample_size);
        for _ in 0..count {
            draw_distinct(self.sample_size, self.pools[index].size, rng, &mut rows);
        }
        if self.is_ranked() {
            rows.iter_mut().for_each(|row| *row = self.ranking[*row]);
        }
        rows
    }
}

/// The probability that `count` different ones of `rows` rows are all among its `inliers`.
pub fn all_inliers(inliers: usize, rows: usize, count: usize) -> f64 {
    let share = |taken| inliers.saturating_sub(taken) as f64 / (rows - taken) as f64;
    (0..count).map(share).product()
}

/// Appends `count` different ones of `rows`, which has at least that many.
pub fn draw_from(rows: &[usize], count: usize, rng: &mut Rng, drawn: &mut Vec<usize>) {
    let start = drawn.len();
    draw_distinct(count, rows.len(), rng, drawn);
    drawn[start..].iter_mut().for_each(|place| *place = rows[*place]);
}

/// Appends `count` different numbers below `bound`, which is at least `count`.
fn draw_distinct(count: usize, bound: usize, rng: &mut Rng, numbers: &mut Vec<usize>) {
    let start = numbers.len();
    while numbers.len() < start + count {
        let number = rng.below(bound);
        if !numbers[start..].contains(&number) {
            numbers.push(number);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn uniform_sampling_needs_the_textbook_count() {
        let mut sampler = Sampler::new(1_000_000, 5, 1.0);
        sampler.pools[0].hit = all_inliers(500_000, 1_000_000, 5);
        // Hartley and Zisserman, table 4.3: 146 samples of five at half outliers and 99%.
        assert_eq!(sampler.needed(0.99).ceil(), 146.0);
        sampler.draw(100, &mut Rng::new(0));
        assert_eq!(sampler.needed(0.99).ceil(), 46.0);
    }

    #[test]
    fn a_sample_never_repeats_a_row() {
        let rows = Sampler::new(3, 3, 1.0).draw(50, &mut Rng::new(1));
        assert!(rows.chunks(3).all(|sample| (0..3).all(|row| sample.contains(&row))));
    }
}
