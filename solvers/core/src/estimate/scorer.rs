//! How well a model fits some measurements. Residuals are measured in thresholds.
//!
//! Scoring first takes every measurement within the threshold for an inlier. That bounds the gain from above, which is enough to
//! reject most hypotheses. Only the others are asked whether their inliers pass `keep`, and which of them share a point.

use nalgebra::DMatrix;

use super::manifold::Manifold;
use super::measurements::Measurements;
use super::screen::{Screen, falls_behind};
use super::sums::{Accumulate, Cost, Gain, Leverages, NormalEquations, Rejected, Swept};
use super::table::{Aligned, CHUNK, Rows, Runner, evaluate_rows};
use crate::lane::MAX_WIDTH;

/// No gate is wider, so `keep` is not tested further out.
pub const WIDEST_GATE: f64 = 4.0;

/// Which measurements count.
#[derive(Clone, Copy, Debug)]
pub struct Gate {
    /// The largest norm of a residual.
    pub radius: f64,
    /// Whether the spec's `keep` has to hold too, at least nearly.
    pub keep: bool,
}

impl Gate {
    pub const INLIERS: Self = Self::new(1.0);

    pub const fn new(radius: f64) -> Self {
        Self { radius, keep: true }
    }
}

/// What `keep` says of a measurement.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kept {
    Yes,
    /// It fails, but by so little that noise decides, as it does the depth of a point on the horizon.
    Nearly,
    No,
}

/// How one measurement fits a model.
#[derive(Clone, Copy, Debug)]
pub struct Residual {
    /// Of its norm.
    square: f64,
    weight: f32,
    pub kept: Kept,
    /// Whether it shares a point with one that fits better.
    is_repeat: bool,
}

impl Residual {
    pub fn fits(self, gate: Gate) -> bool {
        (0.0..=gate.radius * gate.radius).contains(&self.square)
            & (!gate.keep | (self.kept != Kept::No))
    }

    /// Whether it fits, and is a piece of evidence of its own.
    pub fn counts(self, gate: Gate) -> bool {
        self.fits(gate) & !self.is_repeat
    }

    /// Its share of a model's gain.
    pub fn gain(self, gate: Gate) -> f64 {
        if self.counts(gate) {
            f64::from(self.weight) * (1.0 - self.square / (gate.radius * gate.radius))
        } else {
            0.0
        }
    }

    /// Infinite where the residual is not defined.
    pub fn norm(self) -> f64 {
        if self.square >= 0.0 { self.square.sqrt() } else { f64::INFINITY }
    }
}

/// The programs of one kind of measurement.
struct Runners<'a> {
    score: Runner<'a>,
    keep: Option<Runner<'a>>,
    linearise: Runner<'a>,
    /// The entries of its residual.
    residuals: usize,
    /// One over the square of its threshold.
    unit: f64,
}

/// What the last exact sweep left.
#[derive(Default)]
struct Findings {
    squares: Vec<f64>,
    /// The rows that do not pass `keep`, in order.
    rejected: Vec<(usize, Kept)>,
    /// Those that share a point with one that fits better.
    repeats: Vec<usize>,
}

/// Compares models with measurements.
pub struct Scorer<'a> {
    pub manifold: Manifold<'a>,
    measurements: &'a Measurements<'a>,
    kinds: Vec<Runners<'a>>,
    scratch: Aligned,
    findings: Findings,
    screen: Option<Screen<'a>>,
}

impl<'a> Scorer<'a> {
    pub fn new(measurements: &'a Measurements<'a>) -> Self {
        let &Measurements { programs, isa, .. } = measurements;
        let columns = programs.parameters() + 1;
        let runners =
            programs.kinds.iter().zip(&measurements.kinds).map(|(programs, kind)| Runners {
                score: Runner::new(isa, programs.score, CHUNK),
                keep: programs.keep.map(|keep| Runner::new(isa, keep, CHUNK)),
                linearise: Runner::new(isa, programs.linearise, CHUNK),
                residuals: programs.linearise.body.results() / columns,
                unit: (kind.threshold * kind.threshold).recip(),
            });
        let kinds: Vec<Runners> = runners.collect();
        let scratch = Aligned::zeros(
            kinds.iter().map(|kind| kind.residuals).fold(0, usize::max) * columns * CHUNK,
        );
        Self {
            manifold: measurements.manifold(),
            measurements,
            kinds,
            scratch,
            findings: Findings::default(),
            screen: None,
        }
    }

    /// The entries of a residual of this kind.
    pub fn residual_len(&self, kind: usize) -> usize {
        self.kinds[kind].residuals
    }

    /// The one of `models` with the most gain, and that gain, if it is above `bar`.
    pub fn best<'m>(
        &mut self,
        models: &'m [f64],
        rows: Rows,
        mut bar: f64,
    ) -> Option<(&'m [f64], f64)> {
        let (len, mut best) = (self.measurements.programs.model_len(), None);
        let mut rest = models;
        while !rest.is_empty() {
            let (count, hopeful) = match rows.are_given && bar > 0.0 {
                true => self
                    .screen
                    .get_or_insert_with(|| Screen::new(self.measurements, rows))
                    .hopeful(rest, rows, bar),
                false => (1, 1),
            };
            for model in crate::lane::set_bits(hopeful).map(|at| &rest[at * len..][..len]) {
                let gain = self.gain(model, rows, Gate::INLIERS, bar);
                if gain > bar {
                    (best, bar) = (Some((model, gain)), gain);
                }
            }
            rest = &rest[count * len..];
        }
        best
    }

    /// The gain of `model`, or zero as soon as it is unlikely to reach `bar`.
    pub fn gain(&mut self, model: &[f64], rows: Rows, gate: Gate, bar: f64) -> f64 {
        let Some(bound) = self.sweep(model, rows, gate.radius, bar) else { return 0.0 };
        self.examine(model, rows, gate);
        let Findings { squares, rejected, repeats } = &self.findings;
        let failed = rejected.iter().filter(|entry| entry.1 == Kept::No).map(|entry| entry.0);
        let weight =
            |row: usize| if rows.are_given { self.measurements.rows[row].weight } else { 1.0 };
        let loss = |row: usize| weight(row) * (1.0 - squares[row] / (gate.radius * gate.radius));
        (bound - failed.chain(repeats.iter().copied()).map(loss).sum::<f64>()).max(0.0)
    }

    pub fn residuals(&mut self, model: &[f64], rows: Rows) -> Vec<Residual> {
        self.sweep(model, rows, 1.0, 0.0);
        self.examine(model, rows, Gate::new(WIDEST_GATE));
        let mut residuals = Vec::with_capacity(rows.len());
        for run in rows.runs {
            let pairs =
                self.findings.squares[run.first..][..run.len].iter().zip(rows.weights_of(run));
            residuals.extend(pairs.map(|(&square, &weight)| Residual {
                square,
                weight: weight as f32,
                kept: Kept::Yes,
                is_repeat: false,
            }));
        }
        self.findings.rejected.iter().for_each(|&(row, kept)| residuals[row].kept = kept);
        self.findings.repeats.iter().for_each(|&row| residuals[row].is_repeat = true);
        residuals
    }

    /// Notes the squared residuals, and gives the bound on the gain. `None` as soon as that is unlikely to reach `bar`.
    fn sweep(&mut self, model: &[f64], rows: Rows, radius: f64, bar: f64) -> Option<f64> {
        let (Measurements { isa, shared, unevenness, .. }, squares) =
            (self.measurements, &mut self.findings.squares);
        self.kinds.iter_mut().for_each(|kind| kind.score.prepare(shared, model));
        squares.clear();
        let mut gain = 0.0;
        for run in rows.runs {
            let Runners { score, unit, .. } = &mut self.kinds[run.kind];
            let swept = Swept {
                results: score.sweep(rows.groups_of(run)),
                weights: rows.weights_of(run),
                unit: *unit,
            };
            gain += isa.run(Gain(swept, radius));
            if run.ends_round
                && gain < falls_behind(bar, run.first + run.len, rows.len(), *unevenness)
            {
                return None;
            }
            squares.extend(swept.results[..run.len].iter().map(|square| square * *unit));
        }
        Some(gain)
    }

    /// After a sweep, notes which rows within the gate fail `keep`, and which of the others repeat a point.
    fn examine(&mut self, model: &[f64], rows: Rows, gate: Gate) {
        self.findings.rejected.clear();
        if gate.keep && self.kinds.iter().any(|kind| kind.keep.is_some()) {
            self.test_keep(model, rows, gate.radius);
        }
        let Findings { squares, rejected, repeats } = &mut self.findings;
        repeats.clear();
        let is_rejected = |row: usize| {
            rejected
                .binary_search_by_key(&row, |entry| entry.0)
                .is_ok_and(|at| rejected[at].1 == Kept::No)
        };
        let fits = |row: &usize| {
            squares
                .get(*row)
                .is_some_and(|square| (0.0..=gate.radius * gate.radius).contains(square))
                && !is_rejected(*row)
        };
        for set in self.measurements.sharing.iter().filter(|_| rows.are_given) {
            set.iter().copied().filter(fits).reduce(|best, row| {
                let (better, worse) =
                    if squares[row] < squares[best] { (row, best) } else { (best, row) };
                repeats.push(worse);
                better
            });
        }
        repeats.sort_unstable();
        repeats.dedup();
    }

    fn test_keep(&mut self, model: &[f64], rows: Rows, radius: f64) {
        let Measurements { isa, shared, programs, .. } = self.measurements;
        self.kinds
            .iter_mut()
            .flat_map(|kind| &mut kind.keep)
            .for_each(|keep| keep.prepare(shared, model));
        let mut failed = Vec::new();
        for run in rows.runs {
            let Some(keep) = &mut self.kinds[run.kind].keep else { continue };
            let (kept, squares) =
                (keep.sweep(rows.groups_of(run)), &self.findings.squares[run.first..][..run.len]);
            self.scratch[..run.len].copy_from_slice(squares);
            self.scratch[run.len..kept.len()].fill(f64::NAN);
            isa.run(Rejected {
                squares: &self.scratch[..kept.len()],
                kept,
                radius,
                first: run.first,
                into: &mut failed,
            });
        }
        let rejected = &mut self.findings.rejected;
        rejected.extend(failed.into_iter().map(|row| (row, Kept::No)));
        for (kind, layout) in programs.kinds.iter().enumerate().filter(|_| rows.are_given) {
            let entry = |row: usize| self.measurements.rows[row];
            let values: Vec<&[f64]> = rejected
                .iter()
                .map(|own| entry(own.0))
                .filter(|entry| entry.kind == kind)
                .map(|entry| entry.values)
                .collect();
            let Some(tape) = layout.nearly_kept.filter(|_| !values.is_empty()) else { continue };
            let mut results = Aligned::zeros(values.len().next_multiple_of(MAX_WIDTH));
            evaluate_rows(
                *isa,
                tape,
                &[shared, model, &[self.measurements.kinds[kind].threshold]].concat(),
                &values,
                &mut results,
            );
            let own = rejected.iter_mut().filter(|own| entry(own.0).kind == kind);
            own.zip(&*results)
                .filter(|pair| *pair.1 > 0.0)
                .for_each(|(own, _)| own.1 = Kept::Nearly);
        }
    }

    /// It does not test `keep`. The last of the `costs` serves all further kinds.
    pub fn linearise(&mut self, model: &[f64], rows: Rows, costs: &[Cost]) -> NormalEquations {
        let Measurements { isa, shared, .. } = self.measurements;
        self.kinds.iter_mut().for_each(|kind| kind.linearise.prepare(shared, model));
        let mut sums = NormalEquations::zero(self.manifold.parameters());
        for run in rows.runs {
            let Runners { linearise, residuals, unit, .. } = &mut self.kinds[run.kind];
            isa.run(Accumulate {
                swept: Swept {
                    results: linearise.sweep(rows.groups_of(run)),
                    weights: rows.weights_of(run),
                    unit: *unit,
                },
                residuals: *residuals,
                cost: costs[run.kind.min(costs.len() - 1)],
                scratch: &mut self.scratch,
                into: &mut sums,
            });
        }
        sums
    }

    /// For each row, the variance of its residual's entries under this `covariance` of the model, times its weight.
    pub fn leverages(&mut self, model: &[f64], rows: Rows, covariance: &DMatrix<f64>) -> Vec<f64> {
        let Measurements { isa, shared, .. } = self.measurements;
        self.kinds.iter_mut().for_each(|kind| kind.linearise.prepare(shared, model));
        let mut leverages = Vec::with_capacity(rows.len() + MAX_WIDTH);
        for run in rows.runs {
            let Runners { linearise, residuals, unit, .. } = &mut self.kinds[run.kind];
            let swept = Swept {
                results: linearise.sweep(rows.groups_of(run)),
                weights: rows.weights_of(run),
                unit: *unit,
            };
            isa.run(Leverages { swept, residuals: *residuals, covariance, into: &mut leverages });
            leverages.truncate(run.first + run.len);
        }
        leverages
    }
}

/// The rows that count within `gate`.
pub fn rows_within(residuals: &[Residual], gate: Gate) -> Vec<usize> {
    let (mut rows, mut len) = (vec![0; residuals.len()], 0);
    for (row, residual) in residuals.iter().enumerate() {
        rows[len] = row;
        len += usize::from(residual.counts(gate));
    }
    rows.truncate(len);
    rows
}

pub fn count_within(residuals: &[Residual], gate: Gate) -> usize {
    residuals.iter().filter(|residual| residual.counts(gate)).count()
}

/// The upper median; NaN of nothing.
pub fn median(values: impl Iterator<Item = f64>) -> f64 {
    let mut values: Vec<f64> = values.collect();
    match values.len() {
        0 => f64::NAN,
        len => *values.select_nth_unstable_by(len / 2, f64::total_cmp).1,
    }
}
