//! The caller's measurements, and how well a model fits them.

use super::manifold::Manifold;
use super::programs::{InputRole, Programs};
use super::sums::{Accumulate, Gain, Gate, Loss, NormalEquations};
use super::table::{Aligned, CHUNK, Runner, Table, chunks, width};
use crate::lane::Isa;
use crate::random::Rng;

/// Measurements scored before a hypothesis can first be rejected. It is a multiple of every lane count.
const FIRST_LOOK: usize = 32;
/// A hypothesis is rejected once its gain is this many standard deviations short of the pace that it
/// needs. One that would have kept it is lost about once in a hundred times.
const REJECTION_DEVIATIONS: f64 = 2.5;

/// The finite measurements in random order, so that the first few are a fair sample of all. A *row* is a
/// place in that order.
pub struct Measurements<'a> {
    pub programs: &'a Programs<'a>,
    pub shared: &'a [f64],
    pub isa: Isa,
    values: &'a [f64],
    /// Numbers in one measurement.
    pub entries: usize,
    /// The caller's number of each row.
    pub numbers: Vec<usize>,
}

impl<'a> Measurements<'a> {
    pub fn new(
        programs: &'a Programs<'a>,
        values: &'a [f64],
        shared: &'a [f64],
        isa: Isa,
        rng: &mut Rng,
    ) -> Self {
        let entries = programs.measurement_len();
        let finite = |(number, row): (usize, &[f64])| {
            row.iter().all(|value| value.is_finite()).then_some(number)
        };
        let mut numbers: Vec<usize> =
            values.chunks_exact(entries).enumerate().filter_map(finite).collect();
        rng.shuffle(&mut numbers);
        Self { programs, shared, isa, values, entries, numbers }
    }

    pub fn len(&self) -> usize {
        self.numbers.len()
    }

    #[inline]
    pub fn row(&self, row: usize) -> &'a [f64] {
        &self.values[self.numbers[row] * self.entries..][..self.entries]
    }

    /// Whether no two of `rows` hold the same numbers.
    pub fn all_differ(&self, rows: &[usize]) -> bool {
        let is_new = |at: usize| rows[..at].iter().all(|&row| self.row(row) != self.row(rows[at]));
        (1..rows.len()).all(is_new)
    }

    pub fn manifold(&self) -> Manifold<'a> {
        let Programs { parts, equations, .. } = *self.programs;
        Manifold { parts, equations, shared: self.shared }
    }

    /// The table of `len` measurements, whose entries are `entry(measurement, index)`.
    pub fn table(&self, len: usize, entry: impl FnMut(usize, usize) -> f64) -> Table {
        Table::new(self.isa, self.programs.columns, self.shared, [len, self.entries], entry)
    }

    /// `len` measurements with each entry from a row of its own: like the real ones, but fitting no model.
    pub fn scrambled(&self, len: usize, rng: &mut Rng) -> Vec<f64> {
        let (rows, mut row) = (self.len(), 0);
        // Never the same row twice in turn, which among few rows would often rebuild a real measurement.
        let mut entry = |at: usize| {
            row += 1 + rng.below(rows - 1);
            row -= if row >= rows { rows } else { 0 };
            self.row(row)[at % self.entries]
        };
        (0..len * self.entries).map(&mut entry).collect()
    }

    /// Writes the minimal solver's input for the rows of `sample`.
    pub fn write_instance(&self, sample: &[usize], mut input: &mut [f64]) {
        let (mut shared, mut start) = (self.shared, 0);
        let mut put = |values: &[f64]| {
            crate::lane::split_off(&mut input, values.len()).copy_from_slice(values);
        };
        for role in self.programs.inputs {
            match *role {
                InputRole::Shared { len } => {
                    put(&shared[..len]);
                    shared = &shared[len..];
                }
                InputRole::Measured { outer, inner } => {
                    for _ in 0..outer {
                        sample.iter().for_each(|&row| put(&self.row(row)[start..][..inner]));
                        start += inner;
                    }
                }
            }
        }
    }
}

/// How one measurement fits a model.
#[derive(Clone, Copy, Debug)]
pub struct Residual {
    /// Of its norm.
    square: f64,
    /// Positive if `keep` holds.
    kept: f64,
}

impl Residual {
    pub fn within(self, gate: Gate) -> bool {
        gate.admits(self.square, self.kept)
    }

    /// Its share of a model's gain.
    pub fn gain(self, gate: Gate) -> f64 {
        if self.within(gate) { 1.0 - self.square / (gate.radius * gate.radius) } else { 0.0 }
    }

    /// Infinite where the residual is not defined.
    pub fn norm(self) -> f64 {
        if self.square >= 0.0 { self.square.sqrt() } else { f64::INFINITY }
    }
}

/// The first rows of a table.
#[derive(Clone, Copy)]
pub struct Rows<'a> {
    pub table: &'a Table,
    pub len: usize,
}

impl<'a> Rows<'a> {
    pub fn all(table: &'a Table) -> Self {
        Self { table, len: table.len() }
    }

    /// At most `len` of them.
    pub fn first(self, len: usize) -> Self {
        Self { len: len.min(self.len), ..self }
    }
}

/// Compares models with measurements.
pub struct Scorer<'a> {
    pub manifold: Manifold<'a>,
    /// The entries of a residual.
    pub residuals: usize,
    isa: Isa,
    score: Runner<'a>,
    linearise: Runner<'a>,
    scratch: Aligned,
}

impl<'a> Scorer<'a> {
    pub fn new(measurements: &Measurements<'a>) -> Self {
        let &Measurements { programs, shared, isa, .. } = measurements;
        let lines = programs.linearise.body.results() - 2;
        Self {
            manifold: measurements.manifold(),
            residuals: lines / (programs.parameters() + 1),
            isa,
            score: Runner::new(isa, programs.score, shared),
            linearise: Runner::new(isa, programs.linearise, shared),
            scratch: Aligned::zeros(lines * CHUNK),
        }
    }

    /// The gain of `model`, or zero as soon as it is unlikely to reach `bar`.
    pub fn gain(&mut self, model: &[f64], rows: Rows, gate: Gate, bar: f64) -> f64 {
        self.score.prepare(model);
        let pace = (bar / rows.len as f64).min(1.0);
        let (mut gain, mut done) = (0.0, 0);
        while done < rows.len {
            let end = rows.len.min(done + done.clamp(FIRST_LOOK, CHUNK));
            gain += self.isa.run(Gain { results: self.score.sweep(rows.table, done..end), gate });
            done = end;
            // A gain is between 0 and 1, which bounds its variance by that of a coin.
            let (expected, left) = (pace * done as f64, 1.0 - done as f64 / rows.len as f64);
            let variance = expected * (1.0 - pace) * left;
            if gain < expected - REJECTION_DEVIATIONS * variance.sqrt() {
                return 0.0;
            }
        }
        gain
    }

    pub fn residuals(&mut self, model: &[f64], rows: Rows) -> Vec<Residual> {
        self.score.prepare(model);
        let (lanes, mut residuals) = (width(self.isa), Vec::with_capacity(rows.len + CHUNK));
        for chunk in chunks(rows.len) {
            for group in self.score.sweep(rows.table, chunk).chunks_exact(2 * lanes) {
                let pairs = group[..lanes].iter().zip(&group[lanes..]);
                residuals.extend(pairs.map(|(&square, &kept)| Residual { square, kept }));
            }
        }
        residuals.truncate(rows.len);
        residuals
    }

    pub fn linearise(&mut self, model: &[f64], rows: Rows, loss: Loss) -> NormalEquations {
        self.linearise.prepare(model);
        let mut sums = NormalEquations::zero(self.manifold.parameters());
        for chunk in chunks(rows.len) {
            self.isa.run(Accumulate {
                results: self.linearise.sweep(rows.table, chunk),
                residuals: self.residuals,
                loss,
                scratch: &mut self.scratch,
                into: &mut sums,
            });
        }
        sums
    }
}

/// The rows whose residuals are within `gate`.
pub fn rows_within(residuals: &[Residual], gate: Gate) -> Vec<usize> {
    (0..residuals.len()).filter(|&row| residuals[row].within(gate)).collect()
}

/// The upper median; NaN of nothing.
pub fn median(values: impl Iterator<Item = f64>) -> f64 {
    let mut values: Vec<f64> = values.collect();
    match values.len() {
        0 => f64::NAN,
        len => *values.select_nth_unstable_by(len / 2, f64::total_cmp).1,
    }
}
