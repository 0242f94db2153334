//! The action-matrix plan: a template lowered to the core's tables, which can be run as it is or emitted.

mod choose;
mod lower;
mod schedule;
pub mod search;
mod stored;
mod tune;

pub use choose::{Choice, choose, measure, size};
pub use lower::lower;
use minsolve_core::action::{self, Layout};
use minsolve_core::lane::Lane;
use minsolve_core::program::Tape;
pub use stored::StoredPlan;
pub use tune::{Tuning, tune};

use crate::program::Program;

/// The owned form of a [`Layout`], with the programs of `action::Problem` in that trait's order.
#[derive(Clone, Debug)]
pub struct ActionPlan {
    pub programs: [Program; 5],
    pub tuning: Tuning,
    tapes: [Tape; 5],
    equations: usize,
    rows: usize,
    reducible: usize,
    spare: usize,
    entries: Vec<[u32; 2]>,
    schedule: Vec<u16>,
    elimination_operations: usize,
    chains: Vec<u16>,
    anchor: usize,
    images: Vec<u16>,
    readouts: Vec<u16>,
    orbit: Vec<u64>,
    redundant: bool,
}

impl ActionPlan {
    pub fn layout(&self) -> Layout<'_> {
        let [prepare, .., finish] = &self.programs;
        Layout {
            inputs: prepare.arguments[0],
            known: prepare.outputs.len(),
            shared: finish.arguments[0],
            unknowns: finish.arguments[1],
            equations: self.equations,
            returns: finish.outputs.len() - 2,
            registers: self.tapes.iter().map(|tape| tape.registers).max().unwrap_or(0),
            rows: self.rows,
            reducible: self.reducible,
            spare: self.spare,
            basis: self.chains.iter().map(|&length| usize::from(length)).sum(),
            entries: &self.entries,
            schedule: &self.schedule,
            threshold: self.tuning.threshold.get().into(),
            lazy: self.tuning.lazy,
            selective: self.tuning.selective,
            crowded: self.tuning.crowded(),
            chains: &self.chains,
            anchor: self.anchor,
            images: &self.images,
            readouts: &self.readouts,
            orbit: &self.orbit,
            redundant: self.redundant,
        }
    }

    /// Arithmetic operations for one instance on the fast path, a multiply-add counting as one. It
    /// supposes `1.5 sqrt(n)` real eigenvalues of `n`, twelve evaluations of the polynomial for each, and
    /// one polishing step, which lazy polishing takes a quarter of the time.
    pub fn operations(&self) -> usize {
        let layout = self.layout();
        let [prepare, unknowns, check, residuals, finish] =
            self.programs.each_ref().map(Program::operations);
        let (n, k) = (layout.basis, layout.chains.len());
        let solved = layout.reducible + layout.spare;
        let elimination = self.elimination_operations + solved * solved * n / 2;
        let left = n + 1 - usize::from(layout.chains[0]);
        let polynomial = left * left * left / 3 + left * left * n / 2 + n * n * n / 6 + 2 * n * n;
        let step = residuals + layout.equations * (layout.unknowns + 1).pow(2);
        let polish = if layout.lazy { check + step / 4 } else { step };
        let per_root =
            48 * n + k * n + k * k * k / 3 + unknowns + polish + finish * layout.orbit.len();
        prepare + elimination + polynomial + per_root * (9 * n / 4).isqrt()
    }
}

impl action::Plan for ActionPlan {
    const SPECIALISED: bool = false;

    fn on<L: Lane>(&self) -> &impl action::Problem<L> {
        self
    }
}

impl<L: Lane> action::Problem<L> for ActionPlan {
    fn layout(&self) -> Layout<'_> {
        self.layout()
    }

    fn prepare(&self, inputs: &[L], known: &mut [L], registers: &mut [L]) {
        self.tapes[0].run(&[inputs], known, registers);
    }

    fn unknowns(&self, readouts: &[L], unknowns: &mut [L], registers: &mut [L]) {
        self.tapes[1].run(&[readouts], unknowns, registers);
    }

    fn check(&self, shared: &[L], point: &[L], results: &mut [L], registers: &mut [L]) {
        self.tapes[2].run(&[shared, point], results, registers);
    }

    fn residuals(&self, shared: &[L], point: &[L], results: &mut [L], registers: &mut [L]) {
        self.tapes[3].run(&[shared, point], results, registers);
    }

    fn finish(&self, shared: &[L], unknowns: &[L], results: &mut [L], registers: &mut [L]) {
        self.tapes[4].run(&[shared, unknowns], results, registers);
    }
}
