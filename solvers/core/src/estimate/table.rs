//! Measurements in SIMD lanes, and running a model's programs over them.

use std::ops::{Deref, DerefMut, Range};

use super::programs::{Body, RowProgram, Sweep};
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

/// The columns of some measurements, in groups of one for each lane.
pub struct Table {
    values: Aligned,
    columns: usize,
    len: usize,
}

impl Table {
    /// Of `len` measurements of `entries` numbers each, where `entry(measurement, index)` gives those.
    pub fn new(
        isa: Isa,
        columns: &Tape,
        shared: &[f64],
        [len, entries]: [usize; 2],
        mut entry: impl FnMut(usize, usize) -> f64,
    ) -> Self {
        let (lanes, count) = (width(isa), columns.outputs.len());
        let mut values = Aligned::zeros(len.next_multiple_of(lanes) * count);
        let mut raw = Aligned::zeros(CHUNK.min(len.next_multiple_of(lanes)) * entries);
        let mut registers = Aligned::zeros(columns.registers * lanes);
        let mut prepared = Aligned::zeros(shared.len() * lanes);
        splat(shared, lanes, &mut prepared);
        for (first, results) in (0..).step_by(CHUNK).zip(values.chunks_mut(CHUNK * count)) {
            let groups = &mut raw[..results.len() / count * entries];
            for (start, group) in (first..).step_by(lanes).zip(groups.chunks_mut(entries * lanes)) {
                for lane in 0..lanes.min(len - start) {
                    (0..entries).for_each(|at| group[at * lanes + lane] = entry(start + lane, at));
                }
            }
            Body::Interpreted(columns).run(Sweep {
                isa,
                prepared: &prepared,
                columns: entries,
                groups,
                results,
                registers: &mut registers,
            });
        }
        Self { values, columns: count, len }
    }

    pub fn len(&self) -> usize {
        self.len
    }
}

/// The first `len` measurements, a chunk at a time.
pub fn chunks(len: usize) -> impl Iterator<Item = Range<usize>> {
    (0..len).step_by(CHUNK).map(move |start| start..len.min(start + CHUNK))
}

/// A [`RowProgram`] with its working memory.
pub struct Runner<'a> {
    isa: Isa,
    lanes: usize,
    program: RowProgram<'a>,
    shared: &'a [f64],
    scalars: Vec<f64>,
    scalar_registers: Vec<f64>,
    prepared: Aligned,
    registers: Aligned,
    results: Aligned,
}

impl<'a> Runner<'a> {
    pub fn new(isa: Isa, program: RowProgram<'a>, shared: &'a [f64]) -> Self {
        let (lanes, prepared) = (width(isa), program.prepare.outputs.len());
        Self {
            isa,
            lanes,
            program,
            shared,
            scalars: vec![0.0; prepared],
            scalar_registers: vec![0.0; program.prepare.registers],
            prepared: Aligned::zeros(prepared * lanes),
            registers: Aligned::zeros(program.body.registers() * lanes),
            results: Aligned::zeros(program.body.results() * CHUNK),
        }
    }

    /// Makes `model` the one that sweeps use.
    pub fn prepare(&mut self, model: &[f64]) {
        let arguments = [self.shared, model];
        self.program.prepare.run(&arguments, &mut self.scalars, &mut self.scalar_registers);
        splat(&self.scalars, self.lanes, &mut self.prepared);
    }

    /// The results for `rows`, group by group. They start a group and are at most a [`CHUNK`]. In lanes
    /// past their end, the first result is NaN.
    pub fn sweep(&mut self, table: &Table, rows: Range<usize>) -> &[f64] {
        let (padded, count) =
            (rows.len().next_multiple_of(self.lanes), self.program.body.results());
        let results = &mut self.results[..padded * count];
        self.program.body.run(Sweep {
            isa: self.isa,
            prepared: &self.prepared,
            columns: table.columns,
            groups: &table.values[rows.start * table.columns..][..padded * table.columns],
            results,
            registers: &mut self.registers,
        });
        let last = &mut results[(padded - self.lanes) * count..];
        last[self.lanes - (padded - rows.len())..self.lanes].fill(f64::NAN);
        results
    }
}

fn splat(values: &[f64], lanes: usize, into: &mut [f64]) {
    into.chunks_exact_mut(lanes).zip(values).for_each(|(lanes, &value)| lanes.fill(value));
}
