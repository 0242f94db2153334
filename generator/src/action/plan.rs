//! The owned form of the core's plan.

use minsolve_core::action::{self, Census, Cycle, Layout, Retries, Routine, Tapes};
use minsolve_core::solver::{Sink, Source};
use minsolve_core::{ComplexRoot, Isa};

use super::Tuning;
use super::elimination::EliminationTables;
use crate::program::Program;

/// A template's tables and programs. The fields are those of [`Layout`].
#[derive(Clone, Debug)]
pub struct ActionPlan {
    /// In the order of [`Routine`], for unrolling.
    pub programs: [Program; 5],
    pub tapes: Tapes,
    pub tuning: Tuning,
    /// The action and the basis in words. They are empty while it is only a candidate.
    pub monomials: (String, Vec<String>),
    pub(super) roots: Option<usize>,
    pub(super) equations: usize,
    pub(super) rows: usize,
    pub(super) reducible: usize,
    pub(super) elimination: EliminationTables,
    pub(super) chains: Vec<u16>,
    pub(super) anchor: usize,
    pub(super) readouts: Vec<u16>,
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
            returns: finish.outputs.len() - 2,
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
            precise_chain: self.tuning.precise_chain,
            compares_polynomials: self.tuning.compares_polynomials,
            alarms: self.tuning.alarms(),
            lazy: self.tuning.lazy,
            selective: self.tuning.selective,
            chains: &self.chains,
            anchor: self.anchor,
            readouts: &self.readouts,
            orbit: &self.orbit,
            cycle: Cycle { order: self.cycle_order, weights: &self.cycle_weights },
            redundant: self.redundant,
        }
    }

    /// The plan as the core runs it, with its programs as tables.
    pub(super) fn borrowed(&self) -> action::Plan<'_> {
        action::Plan { layout: self.layout(), tapes: &self.tapes, compiled: None }
    }

    pub fn solve(&self, isa: Isa, count: usize, source: Source, sink: Sink) -> Retries {
        action::solve(&self.borrowed(), isa, count, source, sink)
    }

    /// They are the same on every instruction set that fuses multiply-adds.
    pub fn solve_complex(&self, input: &[f64]) -> Vec<ComplexRoot> {
        action::solve_complex(&self.borrowed(), Isa::widest(), input)
    }

    pub fn census(&self, input: &[f64]) -> Census {
        action::census(&self.borrowed(), Isa::best(), input)
    }
}
