//! Rejects hypotheses on their first few measurements, with one hypothesis in each lane.
//!
//! Nearly all hypotheses are wrong, and a few dozen measurements show that. Scoring them one by one would spend more on preparing
//! each than on those measurements.

use super::measurements::Measurements;
use super::programs::{Body, Sweep};
use super::sums::{Gains, Swept};
use super::table::{Aligned, CHUNK, Groups, Rows, Runner, width};
use crate::lane::MAX_WIDTH;

/// The rows that are looked at. With more, their copies for each lane would outgrow the cache.
const SCREENED: usize = 2 * CHUNK;
/// A hypothesis is rejected once its gain is this many standard deviations short of the pace that it
/// needs. One that would have kept it is lost about once in a hundred times.
const REJECTION_DEVIATIONS: f64 = 2.5;

/// The gain on the first `done` of `all` rows under which a hypothesis is unlikely to reach `bar`. The weights have this mean
/// square.
pub fn falls_behind(bar: f64, done: usize, all: usize, unevenness: f64) -> f64 {
    let (share, pace) = (done as f64 / all as f64, (bar / all as f64).min(1.0));
    // Without its weight a gain is between 0 and 1, which bounds its variance by that of a coin.
    let variance = bar * share * (unevenness - pace) * (1.0 - share);
    bar * share - REJECTION_DEVIATIONS * variance.max(0.0).sqrt()
}

pub struct Screen<'a> {
    measurements: &'a Measurements<'a>,
    lanes: usize,
    /// For each of the first runs, its columns with every row in all lanes.
    runs: Vec<Aligned>,
    /// The scoring program of each kind.
    runners: Vec<Runner<'a>>,
    /// The shared inputs and the models, then the registers that prepare those.
    room: Aligned,
}

impl<'a> Screen<'a> {
    pub fn new(measurements: &'a Measurements<'a>, rows: Rows) -> Self {
        let (&Measurements { isa, programs, shared, .. }, lanes) =
            (measurements, width(measurements.isa));
        let spread = rows.first(SCREENED).runs.iter().map(|run| {
            let Groups { columns, values } = rows.groups_of(run);
            let mut copies = Aligned::zeros(run.len * columns * lanes);
            for (row, copies) in copies.chunks_exact_mut(columns * lanes).enumerate() {
                let own =
                    values[row / lanes * lanes * columns + row % lanes..].iter().step_by(lanes);
                copies.chunks_exact_mut(lanes).zip(own).for_each(|(copy, &value)| copy.fill(value));
            }
            copies
        });
        let registers =
            programs.kinds.iter().map(|kind| kind.score.prepare.registers).fold(0, usize::max);
        let mut room = Aligned::zeros((shared.len() + programs.model_len() + registers) * lanes);
        super::table::splat(shared, lanes, &mut room);
        let runners = programs.kinds.iter().map(|kind| Runner::new(isa, kind.score, CHUNK * lanes));
        Self { measurements, lanes, runs: spread.collect(), runners: runners.collect(), room }
    }

    /// Looks at the first few of `models`. Gives how many, and those that may still reach `bar` on `rows`, as bits.
    pub fn hopeful(&mut self, models: &[f64], rows: Rows, bar: f64) -> (usize, u32) {
        let (&Measurements { isa, programs, unevenness, .. }, lanes) =
            (self.measurements, self.lanes);
        let count = self.prepare(models);
        let (mut gains, mut hopeful) = ([0.0; MAX_WIDTH], (1 << count) - 1);
        for (run, values) in rows.runs.iter().zip(&self.runs) {
            let (columns, threshold) = (
                programs.kinds[run.kind].columns.outputs.len(),
                self.measurements.kinds[run.kind].threshold,
            );
            let results = self.runners[run.kind].sweep(Groups { columns, values });
            let swept = Swept {
                results,
                weights: rows.weights_of(run),
                unit: (threshold * threshold).recip(),
            };
            isa.run(Gains(swept, 1.0, &mut gains));
            if run.ends_round {
                let least = falls_behind(bar, run.first + run.len, rows.len(), unevenness);
                hopeful &=
                    (0..lanes).map(|lane| u32::from(gains[lane] >= least) << lane).sum::<u32>();
            }
            if hopeful == 0 {
                break;
            }
        }
        (count, hopeful)
    }

    /// Gives each lane of the runners one of the first `models`, and returns how many that takes.
    fn prepare(&mut self, models: &[f64]) -> usize {
        let (&Measurements { isa, programs, shared, .. }, lanes) = (self.measurements, self.lanes);
        let len = programs.model_len();
        let (prepared, rest) = self.room.split_at_mut(shared.len() * lanes);
        let (groups, registers) = rest.split_at_mut(len * lanes);
        for (lane, model) in models.chunks_exact(len).take(lanes).enumerate() {
            groups[lane..]
                .iter_mut()
                .step_by(lanes)
                .zip(model)
                .for_each(|(entry, &value)| *entry = value);
        }
        for (runner, kind) in self.runners.iter_mut().zip(programs.kinds) {
            let sweep = Sweep {
                isa,
                prepared,
                columns: len,
                groups,
                results: &mut runner.prepared,
                registers,
            };
            Body::Interpreted(kind.score.prepare).run(sweep);
        }
        lanes.min(models.len() / len)
    }
}
