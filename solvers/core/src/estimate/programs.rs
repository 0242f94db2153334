//! What a solver brings to the estimator: the layout of its data and model, and its programs.
//!
//! The residual is split by what its parts depend on. Those of a measurement alone are computed once, as
//! the *columns* of a table. Those of the model alone are *prepared* once for each model. Only the rest
//! runs for every pair of the two, in a *sweep* over the table.

use std::ops::Range;

use super::manifold::Part;
use crate::lane::{Isa, Lane, Task};
use crate::program::Tape;

/// An estimator's tables and programs. A *model* is the fitted values, one after another.
#[derive(Clone, Copy, Debug)]
pub struct Programs<'a> {
    /// Numbers in the inputs that all measurements share.
    pub shared_len: usize,
    /// The kinds of measurement.
    pub kinds: &'a [KindPrograms<'a>],
    /// For each minimal solver, what its samples hold.
    pub samples: &'a [SamplePlan<'a>],
    /// The fitted values, in order.
    pub parts: &'a [Part],
    /// From the shared inputs and a model to its equations: for each its derivatives, its value, and the
    /// squared length of its gradient in the model's entries.
    pub equations: &'a Tape,
    /// From the shared inputs and a model to the fields that callers get.
    pub report: &'a Tape,
}

/// The layout and the programs of one kind of measurement.
#[derive(Clone, Copy, Debug)]
pub struct KindPrograms<'a> {
    /// The parts of a measurement, in order.
    pub data: &'a [Datum],
    /// From the shared inputs and a measurement to its columns.
    pub columns: &'a Tape,
    /// The squared norm of the residual.
    pub score: RowProgram<'a>,
    /// The same, and then for each entry of the residual its derivatives and its value.
    pub linearise: RowProgram<'a>,
    /// A number that is positive if `keep` holds.
    pub keep: Option<RowProgram<'a>>,
    /// From the shared inputs, a model, the threshold and a measurement to a number that is positive if `keep` holds, or
    /// would after a change of the measurement that is within the threshold.
    pub nearly_kept: Option<&'a Tape>,
}

/// A part of a measurement, such as a point in one image.
#[derive(Clone, Copy, Debug)]
pub struct Datum {
    /// Its numbers.
    pub len: usize,
    /// Whether it says what was seen, and not only how accurately. Those that a solver reads do.
    pub is_observed: bool,
    /// Whether it tells the measurement's group, as the centres of a pair of cameras do.
    pub tells_group: bool,
}

/// How a minimal solver is fed and read.
#[derive(Clone, Copy, Debug)]
pub struct SamplePlan<'a> {
    /// The measurements of a sample, in order.
    pub draws: &'a [Draw],
    /// From the shared inputs and those measurements to the solver's input.
    pub instance: &'a Tape,
    /// Where each fitted value starts in a solution.
    pub model_at: &'a [usize],
}

/// Some measurements of one kind.
#[derive(Clone, Copy, Debug)]
pub struct Draw {
    /// Its place in [`Programs::kinds`].
    pub kind: usize,
    /// How many.
    pub count: usize,
    /// Whether they come from one group, from which no other draw does. The largest such draw is the first.
    pub is_grouped: bool,
}

impl Programs<'_> {
    /// Numbers in a model.
    pub fn model_len(&self) -> usize {
        self.parts.iter().map(|part| part.len).sum()
    }

    /// Numbers in the fields that callers get.
    pub fn report_len(&self) -> usize {
        self.report.outputs.len()
    }

    /// The derivatives of each residual, and the rows of the covariance.
    pub fn parameters(&self) -> usize {
        self.parts.iter().map(Part::parameters).sum()
    }
}

impl KindPrograms<'_> {
    /// Numbers in one measurement.
    pub fn entries(&self) -> usize {
        self.data.iter().map(|datum| datum.len).sum()
    }

    /// Each datum, with its place in a measurement.
    pub(super) fn places(&self) -> impl Iterator<Item = (Datum, Range<usize>)> {
        self.data.iter().scan(0, |end, &datum| {
            *end += datum.len;
            Some((datum, *end - datum.len..*end))
        })
    }
}

impl SamplePlan<'_> {
    /// The measurements in a sample.
    pub fn size(&self) -> usize {
        self.draws.iter().map(|draw| draw.count).sum()
    }
}

/// A program of a model and a measurement.
#[derive(Clone, Copy, Debug)]
pub struct RowProgram<'a> {
    /// From the shared inputs and the model to the prepared values.
    pub prepare: &'a Tape,
    /// From those and a measurement's columns to the results.
    pub body: Body<'a>,
}

/// The part of a [`RowProgram`] that runs for every measurement.
#[derive(Clone, Copy, Debug)]
pub enum Body<'a> {
    /// Code in a generated module; see `compiled_body!`.
    Compiled {
        /// Runs it.
        sweep: fn(Sweep),
        /// The results for one measurement.
        results: usize,
        /// Its working room.
        registers: usize,
    },
    /// A table.
    Interpreted(&'a Tape),
}

impl Body<'_> {
    pub(super) fn results(&self) -> usize {
        match self {
            Body::Compiled { results, .. } => *results,
            Body::Interpreted(tape) => tape.outputs.len(),
        }
    }

    pub(super) fn registers(&self) -> usize {
        match self {
            Body::Compiled { registers, .. } => *registers,
            Body::Interpreted(tape) => tape.registers,
        }
    }

    pub(super) fn run(&self, sweep: Sweep) {
        match *self {
            Body::Compiled { sweep: run, .. } => run(sweep),
            Body::Interpreted(tape) => {
                let (columns, results) = (sweep.columns, tape.outputs.len());
                sweep.run(tape, columns, results);
            }
        }
    }
}

/// A [`Body`] on any lane type.
pub trait Kernel {
    /// Runs it on one group of measurements. Mark it `#[inline(always)]`.
    fn apply<L: Lane>(&self, prepared: &[L], columns: &[L], results: &mut [L], registers: &mut [L]);
}

impl Kernel for Tape {
    #[inline(always)]
    fn apply<L: Lane>(&self, prepared: &[L], row: &[L], results: &mut [L], registers: &mut [L]) {
        self.run(&[prepared, row], results, registers);
    }
}

/// One run of a [`Body`] over groups of measurements. The slices hold lanes of `isa`, and are aligned so.
#[derive(Debug)]
pub struct Sweep<'a> {
    pub(super) isa: Isa,
    pub(super) prepared: &'a [f64],
    pub(super) columns: usize,
    pub(super) groups: &'a [f64],
    pub(super) results: &'a mut [f64],
    pub(super) registers: &'a mut [f64],
}

impl Sweep<'_> {
    /// Applies `kernel`, which has this many columns and results, to every group.
    #[inline(always)]
    pub fn run<K: Kernel>(self, kernel: &K, columns: usize, results: usize) {
        self.isa.run(KernelSweep { sweep: self, kernel, columns, results });
    }
}

struct KernelSweep<'a, K> {
    sweep: Sweep<'a>,
    kernel: &'a K,
    columns: usize,
    results: usize,
}

impl<K: Kernel> Task for KernelSweep<'_, K> {
    type Output = ();

    #[inline(always)]
    fn run<L: Lane>(self) {
        let prepared: &[L] = bytemuck::cast_slice(self.sweep.prepared);
        let groups: &[L] = bytemuck::cast_slice(self.sweep.groups);
        let results: &mut [L] = bytemuck::cast_slice_mut(self.sweep.results);
        let registers: &mut [L] = bytemuck::cast_slice_mut(self.sweep.registers);
        let outputs = results.chunks_exact_mut(self.results);
        for (columns, results) in groups.chunks_exact(self.columns).zip(outputs) {
            self.kernel.apply(prepared, columns, results, registers);
        }
    }
}

/// The [`Body`] of a generated function.
#[doc(hidden)]
#[macro_export]
macro_rules! compiled_body {
    ($function:ident, columns: $columns:expr, results: $results:expr, registers: $registers:expr) => {{
        struct Compiled;

        impl $crate::estimate::internal::Kernel for Compiled {
            #[inline(always)]
            fn apply<L: $crate::lane::Lane>(
                &self,
                prepared: &[L],
                columns: &[L],
                results: &mut [L],
                registers: &mut [L],
            ) {
                $function(prepared, columns, results, registers);
            }
        }

        $crate::estimate::internal::Body::Compiled {
            sweep: |sweep| sweep.run(&Compiled, $columns, $results),
            results: $results,
            registers: $registers,
        }
    }};
}
