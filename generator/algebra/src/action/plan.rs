//! The owned form of the core's plan.

use minsolve_core::action::{self, Cycle, Layout, RootCount, Routine, Tapes};
use minsolve_core::solver::{Retries, Sink, Source, Stage};
use minsolve_core::{ComplexRoot, Isa};

use super::Tuning;
use super::elimination::EliminationTables;
use super::polynomial::polynomial_routine;
use crate::program::Program;

/// A template's tables and programs. The fields are those of [`Layout`].
#[derive(Clone, Debug)]
pub struct ActionPlan {
    /// In the order of [`Routine`], for unrolling.
    pub programs: [Program; 7],
    pub tapes: Tapes,
    pub tuning: Tuning,
    /// The action and the basis in words. They are empty while it is only a candidate.
    pub monomials: (String, Vec<String>),
    /// Another template, for the instances that fail the check.
    pub second: Option<Box<ActionPlan>>,
    pub(super) roots: Option<usize>,
    pub(super) equations: usize,
    pub(super) rows: usize,
    pub(super) reducible: usize,
    pub(super) elimination: EliminationTables,
    pub(super) chains: Vec<u16>,
    pub(super) unit_chain: usize,
    pub(super) readouts: Vec<u16>,
    pub(super) essential_readouts: usize,
    pub(super) returns: usize,
    pub(super) orbit: Vec<u64>,
    pub(super) cycle_order: usize,
    pub(super) cycle_weights: Vec<u8>,
    pub(super) redundant: bool,
}

impl ActionPlan {
    pub fn layout(&self) -> Layout<'_> {
        let [prepare, finish] =
            [Routine::Prepare, Routine::Finish].map(|routine| &self.programs[routine as usize]);
        Layout {
            inputs: prepare.arguments[1],
            known: prepare.outputs.len(),
            shared: finish.arguments[0],
            unknowns: finish.arguments[1],
            equations: self.equations,
            returns: self.returns,
            rows: self.rows,
            reducible: self.reducible,
            basis: self.chains.iter().map(|&length| usize::from(length)).sum(),
            roots: self.roots,
            fronts: &self.elimination.fronts,
            merges: &self.elimination.merges,
            places: &self.elimination.places,
            entries: &self.elimination.entries,
            front_room: self.elimination.front_room,
            threshold: self.tuning.threshold.get().into(),
            hessenberg_threshold: self.tuning.hessenberg_threshold.into(),
            unpivoted: !self.programs[Routine::Polynomial as usize].outputs.is_empty(),
            precision: self.tuning.precision(),
            chains: &self.chains,
            unit_chain: self.unit_chain,
            readouts: &self.readouts,
            essential_readouts: self.essential_readouts,
            orbit: &self.orbit,
            cycle: Cycle { order: self.cycle_order, weights: &self.cycle_weights },
            redundant: self.redundant,
        }
    }

    pub(super) fn with_tuning(mut self, tuning: Tuning) -> Self {
        self.set_tuning(tuning);
        self
    }

    /// Also forms the polynomial's program, which depends on the precision.
    pub(super) fn set_tuning(&mut self, tuning: Tuning) {
        if let Some(precision) =
            tuning.precision.filter(|_| tuning.precision != self.tuning.precision)
        {
            let index = Routine::Polynomial as usize;
            (self.programs[index], self.tapes.routines[index]) =
                polynomial_routine(&self.chains, precision);
        }
        self.tuning = tuning;
    }

    /// The plan as the core runs it, with its programs as tables, and without its second template.
    pub(super) fn borrowed(&self) -> action::Plan<'_> {
        action::Plan { layout: self.layout(), tapes: &self.tapes, compiled: None, second: None }
    }

    pub fn solve(
        &self,
        isa: Isa,
        last: Stage,
        count: usize,
        source: Source,
        sink: Sink,
    ) -> Retries {
        let second = self.second.as_ref().map(|second| second.borrowed());
        action::solve(
            &action::Plan { second: second.as_ref(), ..self.borrowed() },
            isa,
            last,
            count,
            source,
            sink,
        )
    }

    /// They are the same on every instruction set that fuses multiply-adds.
    pub fn solve_complex(&self, input: &[f64]) -> Vec<ComplexRoot> {
        action::solve_complex(&self.borrowed(), Isa::widest(), input)
    }

    pub fn count_roots(&self, input: &[f64]) -> RootCount {
        action::count_roots(&self.borrowed(), Isa::best(), input)
    }
}
