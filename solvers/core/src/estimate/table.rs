//! Measurements in SIMD lanes, and running a model's programs over them.

use std::ops::{Deref, DerefMut};

use super::programs::{Body, KindPrograms, RowProgram, Sweep};
use crate::lane::{Block, Isa, Lane, MAX_WIDTH, Task};
use crate::program::Tape;

/// Measurements swept at a time. Their results stay in the first-level cache.
pub const CHUNK: usize = 128;

/// Numbers that are aligned for any lane type.
pub struct Aligned {
    blocks: Vec<Block>,
    len: usize,
}

impl Aligned {
    pub fn zeros(len: usize) -> Self {
        Self { blocks: vec![Block::ZERO; len.div_ceil(MAX_WIDTH)], len }
    }
}

impl Deref for Aligned {
    type Target = [f64];

    fn deref(&self) -> &[f64] {
        &bytemuck::cast_slice(&self.blocks)[..self.len]
    }
}

impl DerefMut for Aligned {
    fn deref_mut(&mut self) -> &mut [f64] {
        &mut bytemuck::cast_slice_mut(&mut self.blocks)[..self.len]
    }
}

/// The lanes that `isa` runs with here.
pub fn width(isa: Isa) -> usize {
    struct Width;
    impl Task for Width {
        type Output = usize;

        #[inline(always)]
        fn run<L: Lane>(self) -> usize {
            L::WIDTH
        }
    }
    isa.run(Width)
}

/// The results of `tape` on each of `rows`, in groups of one for each lane. It takes the `fixed` numbers, and then a row.
pub fn evaluate_rows(isa: Isa, tape: &Tape, fixed: &[f64], rows: &[&[f64]], results: &mut [f64]) {
    let (lanes, entries) = (width(isa), rows[0].len());
    let mut room = Aligned::zeros(
        (fixed.len() + tape.registers) * lanes
            + CHUNK.min(rows.len().next_multiple_of(lanes)) * entries,
    );
    let (prepared, rest) = room.split_at_mut(fixed.len() * lanes);
    let (registers, raw) = rest.split_at_mut(tape.registers * lanes);
    splat(fixed, lanes, prepared);
    for (rows, results) in rows.chunks(CHUNK).zip(results.chunks_mut(CHUNK * tape.outputs.len())) {
        let groups = &mut raw[..rows.len().next_multiple_of(lanes) * entries];
        for (rows, group) in rows.chunks(lanes).zip(groups.chunks_mut(entries * lanes)) {
            for (lane, row) in rows.iter().enumerate() {
                group[lane..]
                    .iter_mut()
                    .step_by(lanes)
                    .zip(*row)
                    .for_each(|(entry, &value)| *entry = value);
            }
        }
        Body::Interpreted(tape).run(Sweep {
            isa,
            prepared,
            columns: entries,
            groups,
            results,
            registers,
        });
    }
}

/// One measurement.
#[derive(Clone, Copy)]
pub struct Entry<'a> {
    pub kind: usize,
    pub values: &'a [f64],
    pub weight: f64,
}

/// Consecutive rows of one kind, at most a [`CHUNK`].
#[derive(Clone, Copy)]
pub struct Run {
    pub kind: usize,
    /// Its first row, and how many it has.
    pub first: usize,
    pub len: usize,
    /// Whether the rows up to its end are a fair sample of the kinds.
    pub ends_round: bool,
    /// Where its columns start, and its weights.
    values: usize,
    weights: usize,
}

/// The columns of some measurements, in groups of one for each lane. A *row* is a place among them.
pub struct Table {
    lanes: usize,
    runs: Vec<Run>,
    /// How many columns each kind has.
    columns: Vec<usize>,
    values: Aligned,
    weights: Aligned,
}

impl Table {
    /// It is swept fastest if each kind comes in long runs.
    pub fn new(isa: Isa, kinds: &[KindPrograms], shared: &[f64], entries: &[Entry]) -> Self {
        let (lanes, columns): (_, Vec<usize>) =
            (width(isa), kinds.iter().map(|kind| kind.columns.outputs.len()).collect());
        let (mut runs, mut first, mut values, mut weights) = (Vec::new(), 0, 0, 0);
        while let Some(&Entry { kind, .. }) = entries.get(first) {
            let len = entries[first..]
                .iter()
                .take(round_len(first))
                .take_while(|entry| entry.kind == kind)
                .count();
            let ends_round = entries.get(first + len).is_none_or(|next| next.kind <= kind);
            runs.push(Run { kind, first, len, ends_round, values, weights });
            let padded = len.next_multiple_of(lanes);
            (first, values, weights) =
                (first + len, values + padded * columns[kind], weights + padded);
        }
        let (mut values, mut weights) = (Aligned::zeros(values), Aligned::zeros(weights));
        let mut rows = Vec::with_capacity(CHUNK);
        for run in &runs {
            let own = &entries[run.first..][..run.len];
            weights[run.weights..]
                .iter_mut()
                .zip(own)
                .for_each(|(weight, entry)| *weight = entry.weight);
            rows.clear();
            rows.extend(own.iter().map(|entry| entry.values));
            let results =
                &mut values[run.values..][..run.len.next_multiple_of(lanes) * columns[run.kind]];
            evaluate_rows(isa, kinds[run.kind].columns, shared, &rows, results);
        }
        Self { lanes, runs, columns, values, weights }
    }

    /// All its rows.
    pub fn rows(&self) -> Rows<'_> {
        Rows { table: self, runs: &self.runs, weights: &self.weights, are_given: false }
    }
}

/// How many rows make a round, after so many. A hypothesis can be rejected at the end of each, so the first are short.
pub fn round_len(done: usize) -> usize {
    done.clamp(CHUNK / 4, CHUNK)
}

/// The first rows of a table.
#[derive(Clone, Copy)]
pub struct Rows<'a> {
    table: &'a Table,
    pub runs: &'a [Run],
    weights: &'a [f64],
    /// Whether they are the rows of the caller's measurements, and not a selection or a mixture of those.
    pub are_given: bool,
}

impl<'a> Rows<'a> {
    pub fn len(self) -> usize {
        self.runs.last().map_or(0, |run| run.first + run.len)
    }

    pub fn as_given(self) -> Self {
        Self { are_given: true, ..self }
    }

    /// The fewest whole rounds that have `len` of them, or all.
    pub fn first(self, len: usize) -> Self {
        let last = self.runs.iter().position(|run| run.ends_round && run.first + run.len >= len);
        Self { runs: last.map_or(self.runs, |last| &self.runs[..=last]), ..self }
    }

    /// Their weights, each multiplied by the `factor` of its row.
    pub fn scaled_weights(self, factor: impl Fn(usize) -> f64) -> Aligned {
        let mut scaled = Aligned::zeros(self.weights.len());
        for run in self.runs {
            let pairs = scaled[run.weights..][..run.len].iter_mut().zip(self.weights_of(run));
            pairs.zip(run.first..).for_each(|((new, weight), row)| *new = weight * factor(row));
        }
        scaled
    }

    /// The same rows with such weights.
    pub fn weighted(self, weights: &'a Aligned) -> Self {
        Self { weights, ..self }
    }

    /// With zeros for the spare lanes.
    pub fn weights_of(self, run: &Run) -> &'a [f64] {
        &self.weights[run.weights..][..run.len.next_multiple_of(self.table.lanes)]
    }

    pub fn groups_of(self, run: &Run) -> Groups<'a> {
        let (Table { lanes, values, .. }, columns) = (self.table, self.table.columns[run.kind]);
        Groups {
            columns,
            values: &values[run.values..][..run.len.next_multiple_of(*lanes) * columns],
        }
    }
}

/// Some groups of this many columns, at most [`CHUNK`] lanes of each.
#[derive(Clone, Copy)]
pub struct Groups<'a> {
    pub columns: usize,
    pub values: &'a [f64],
}

/// A [`RowProgram`] with its working memory.
pub struct Runner<'a> {
    isa: Isa,
    program: RowProgram<'a>,
    /// The prepared values, and the registers of their program.
    scalars: Vec<f64>,
    pub prepared: Aligned,
    registers: Aligned,
    results: Aligned,
}

impl<'a> Runner<'a> {
    /// For sweeps of up to `most` lanes of measurements.
    pub fn new(isa: Isa, program: RowProgram<'a>, most: usize) -> Self {
        let (lanes, prepared) = (width(isa), program.prepare.outputs.len());
        Self {
            isa,
            program,
            scalars: vec![0.0; prepared + program.prepare.registers],
            prepared: Aligned::zeros(prepared * lanes),
            registers: Aligned::zeros(program.body.registers() * lanes),
            results: Aligned::zeros(program.body.results() * most),
        }
    }

    /// Makes `model` the one that sweeps use.
    pub fn prepare(&mut self, shared: &[f64], model: &[f64]) {
        let (values, registers) = self.scalars.split_at_mut(self.program.prepare.outputs.len());
        self.program.prepare.run(&[shared, model], values, registers);
        self.isa.run(Splat(values, &mut self.prepared));
    }

    /// The results, group by group.
    pub fn sweep(&mut self, Groups { columns, values }: Groups) -> &[f64] {
        let results = &mut self.results[..values.len() / columns * self.program.body.results()];
        self.program.body.run(Sweep {
            isa: self.isa,
            prepared: &self.prepared,
            columns,
            groups: values,
            results,
            registers: &mut self.registers,
        });
        results
    }
}

struct Splat<'a>(&'a [f64], &'a mut [f64]);

impl Task for Splat<'_> {
    type Output = ();

    #[inline(always)]
    fn run<L: Lane>(self) {
        for (lanes, &value) in bytemuck::cast_slice_mut::<f64, L>(self.1).iter_mut().zip(self.0) {
            *lanes = L::splat(value);
        }
    }
}

pub fn splat(values: &[f64], lanes: usize, into: &mut [f64]) {
    into.chunks_exact_mut(lanes).zip(values).for_each(|(lanes, &value)| lanes.fill(value));
}
