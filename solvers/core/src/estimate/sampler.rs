//! Chooses the solver and the rows of each batch of samples, and knows when enough have been drawn.
//!
//! A batch is drawn uniformly from a *pool*: the first so many rows of a ranking. Without a ranking the only pool holds all rows.
//! If a share `p` of some samples have inliers alone, `k` of them all miss with probability `(1 - p)^k`. Sampling may stop when the
//! product over pools and solvers is small for any model that is better than the best so far.
//!
//! Such a model has as many inliers in all, but the ranking need not favour them. It is taken to do so only as far as the best
//! model's inliers are scattered among the rows. If those lie in one patch, they lead the ranking for that reason alone.

use super::measurements::Measurements;
use super::minimal::MinimalSolver;
use super::pool::Pool;
use super::scorer::{Gate, Residual};
use crate::random::Rng;

/// Each pool has this share of the rows of the one before.
const POOL_RATIO: f64 = 0.8;
/// The smallest pool is this many samples large. Smaller ones give the same few hypotheses.
const SMALLEST_POOL: usize = 8;
/// A pool counts if it is this many times as large as the best model's inliers, and so has room for those of another.
const ROOM: f64 = 2.0;
/// In choosing a solver, this share of each kind counts as inliers whatever the best model says, since that may be wrong.
const LEAST_INLIERS: f64 = 0.05;

/// A pool and a solver that can draw from it.
struct Source {
    pool: usize,
    solver: usize,
    drawn: usize,
    /// The probability that one of its samples gives a better model than the best, if there is one.
    hit: f64,
    /// The same for choosing among solvers, which is never zero.
    promise: f64,
}

/// Samples for one solver.
pub struct Batch {
    pub solver: usize,
    /// Their rows, one sample after another.
    pub samples: Vec<usize>,
    pub is_guided: bool,
}

pub struct Sampler<'a> {
    measurements: &'a Measurements<'a>,
    solvers: &'a [MinimalSolver<'a>],
    /// Largest first.
    pools: Vec<Pool>,
    sources: Vec<Source>,
    pub is_ranked: bool,
    /// The operations that each solver has taken.
    spent: Vec<f64>,
    batches: usize,
}

impl<'a> Sampler<'a> {
    /// `None` if no solver can draw a sample.
    pub fn new(
        measurements: &'a Measurements<'a>,
        solvers: &'a [MinimalSolver<'a>],
    ) -> Option<Self> {
        let spent = vec![0.0; solvers.len()];
        let mut sampler = Self {
            measurements,
            solvers,
            pools: Vec::new(),
            sources: Vec::new(),
            is_ranked: false,
            spent,
            batches: 0,
        };
        sampler.add_pool(&measurements.drawable()).then_some(sampler)
    }

    fn add_pool(&mut self, rows: &[usize]) -> bool {
        let (pool, before) = (Pool::new(self.measurements, rows), self.sources.len());
        for (solver, plan) in self
            .measurements
            .programs
            .samples
            .iter()
            .enumerate()
            .filter(|(_, plan)| pool.can_draw(plan))
        {
            let promise = self.solvers[solver].success() * 0.5_f64.powi(plan.size() as i32);
            self.sources.push(Source {
                pool: self.pools.len(),
                solver,
                drawn: 0,
                hit: 0.0,
                promise,
            });
        }
        self.pools.extend((self.sources.len() > before).then_some(pool));
        self.sources.len() > before
    }

    /// From now on, prefers the rows of each kind that come early when `sort` has sorted them.
    pub fn rank(&mut self, mut sort: impl FnMut(usize, &mut Vec<usize>)) {
        let mut rankings = self.pools[0].kinds.clone();
        rankings.iter_mut().enumerate().for_each(|(kind, rows)| sort(kind, rows));
        let fewest = SMALLEST_POOL
            * self.measurements.programs.samples.iter().map(|plan| plan.size()).fold(0, usize::max);
        for share in std::iter::successors(Some(POOL_RATIO), |share| Some(share * POOL_RATIO)) {
            let firsts: Vec<&[usize]> =
                rankings.iter().map(|rows| &rows[..(rows.len() as f64 * share) as usize]).collect();
            if firsts.iter().map(|rows| rows.len()).sum::<usize>() < fewest
                || !self.add_pool(&firsts.concat())
            {
                break;
            }
        }
        self.is_ranked = true;
    }

    /// Takes note of a new best model. `scatter` is `None` if chance explains it, since it then says nothing of the ranking.
    pub fn note_best(&mut self, residuals: &[Residual], scatter: Option<f64>) {
        let count = |rows: &[usize]| {
            rows.iter().filter(|&&row| residuals[row].counts(Gate::INLIERS)).count() as f64
        };
        let totals: Vec<[f64; 2]> =
            self.pools[0].kinds.iter().map(|rows| [count(rows), rows.len() as f64]).collect();
        let inliers: f64 = totals.iter().map(|total| total[0]).sum();
        for source in &mut self.sources {
            let (pool, plan) =
                (&self.pools[source.pool], &self.measurements.programs.samples[source.solver]);
            let has_room = pool.kinds.iter().map(Vec::len).sum::<usize>() as f64 >= ROOM * inliers;
            let hit = match scatter {
                _ if source.pool == 0 => pool.hit(plan, |_, rows| count(rows)),
                Some(scatter) if has_room => pool.hit(plan, |kind, rows| {
                    let (own, [inliers, all]) = (count(rows), totals[kind]);
                    let by_chance = (rows.len() as f64 - own) * inliers / (all - inliers).max(1.0);
                    own.min(scatter * own + (1.0 - scatter) * by_chance)
                }),
                _ => 0.0,
            };
            let success = self.solvers[source.solver].success();
            (source.hit, source.promise) =
                (success * hit, success * (hit + LEAST_INLIERS.powi(plan.size() as i32)));
        }
    }

    /// How many more samples it takes, from the best source, to have hit with this probability.
    pub fn needed(&self, confidence: f64) -> f64 {
        let log_miss = |source: &Source| libm::log1p(-source.hit.min(1.0 - f64::EPSILON));
        let (mut so_far, mut rate) = (0.0, f64::MIN_POSITIVE);
        for source in self.sources.iter().filter(|source| source.hit > 0.0) {
            let log_miss = log_miss(source);
            (so_far, rate) = (so_far + source.drawn as f64 * log_miss, rate.max(-log_miss));
        }
        (so_far - libm::log1p(-confidence)).max(0.0) / rate
    }

    /// The next batch. `count` gives the number of its samples for a solver.
    ///
    /// Batches take turns between the best pool and all the others. Each solver gets time in proportion to the clean samples
    /// that it gives for it.
    pub fn draw(&mut self, count: impl Fn(&MinimalSolver) -> usize, rng: &mut Rng) -> Batch {
        self.batches += 1;
        let cost = |source: &Source| self.solvers[source.solver].cost();
        let best = self
            .sources
            .iter()
            .rev()
            .max_by(|a, b| (a.hit / cost(a)).total_cmp(&(b.hit / cost(b))));
        let pool = if self.batches % 2 == 1 {
            rng.below(self.pools.len())
        } else {
            best.map_or(0, |source| source.pool)
        };
        let batch_cost =
            |source: &Source| count(&self.solvers[source.solver]) as f64 * cost(source);
        let due = |source: &Source| {
            (self.spent[source.solver] + batch_cost(source)) * cost(source) / source.promise
        };
        let own = self.sources.iter_mut().filter(|source| source.pool == pool);
        let source = own.min_by(|a, b| due(a).total_cmp(&due(b))).expect("a pool has a source");
        let (plan, count) = (
            &self.measurements.programs.samples[source.solver],
            count(&self.solvers[source.solver]),
        );
        self.spent[source.solver] += batch_cost(source);
        source.drawn += count;
        let mut rows = Vec::with_capacity(count * plan.size());
        (0..count).for_each(|_| self.pools[pool].draw(plan, rng, &mut rows));
        Batch { solver: source.solver, samples: rows, is_guided: pool > 0 }
    }
}
