//! What a plan's first attempt costs, in counted operations with fixed weights, so that choices are reproducible.

use minsolve_core::action::{HIGHEST_CLOSED_FORM, Precision};

use super::search::Template;
use super::{ActionPlan, fronts};
use crate::program::Program;

/// A program with more operations than this is left as a table, since compiling takes a second for every few thousand.
pub const MOST_UNROLLED: usize = 6000;
/// An operation of a table takes about this many times as long as an unrolled one.
const TABLE_WEIGHT: f64 = 3.0;
/// The loops of the stages after the elimination are short, and wait on their own results.
const SHORT_LOOP_WEIGHT: f64 = 1.7;
/// What swapping rows adds to the elimination or the Hessenberg form, at thresholds up to these.
const SWAP_WEIGHTS: [(u32, f64); 3] = [(2, 1.8), (16, 1.3), (u32::MAX, 1.0)];
/// Ordinary operations in one of twice the precision.
const EXTENDED_OPERATIONS: usize = 15;
/// Evaluations of a polynomial of degree `n` that finding one root takes, each of about `4 n` operations.
const EVALUATIONS: usize = 12;
/// A closed form and its check take about this many times `n (n - 1)` operations.
const CLOSED_FORM: usize = 12;
/// About one vector of roots in this many needs a step of polishing.
const POLISHED: usize = 4;
/// Dividing by an unknown costs retries on special inputs, which random scenes do not show.
const LAURENT_COST: f64 = 1.3;
/// A reduction before the template cannot choose its pivots among all rows, and its operands are copied.
const PREREDUCED_COST: f64 = 1.15;
/// The check cannot tell a false root from a true one that has lost most of its digits, so it passes some misses.
const REDUNDANT_COST: f64 = 4.0;

/// Operations by the kind of code that does them.
struct Counts {
    programs: [usize; 6],
    elimination: usize,
    hessenberg: usize,
    short_loops: usize,
}

impl ActionPlan {
    /// Arithmetic operations for one instance in the first attempt, a multiply-add counting as one. It supposes
    /// `1.5 sqrt(n)` real eigenvalues of `n`.
    pub fn operations(&self) -> usize {
        let Counts { programs, elimination, hessenberg, short_loops } = self.counts();
        programs.iter().sum::<usize>() + elimination + hessenberg + short_loops
    }

    /// Those operations, weighted by how fast they run.
    pub fn base_cost(&self) -> f64 {
        let Counts { programs, elimination, hessenberg, short_loops } = self.counts();
        let weight = |program: &Program| {
            if program.operations() > MOST_UNROLLED { TABLE_WEIGHT } else { 1.0 }
        };
        let programs: f64 = programs
            .iter()
            .zip(&self.programs)
            .map(|(&count, program)| count as f64 * weight(program))
            .sum();
        let assembly =
            self.elimination.fronts.iter().map(|front| fronts::cost(front.rows, front.columns, 0));
        let swaps = |threshold: u32| {
            SWAP_WEIGHTS.iter().find(|entry| threshold <= entry.0).map_or(1.0, |entry| entry.1)
        };
        programs
            + swaps(self.tuning.threshold.get()) * (elimination + assembly.sum::<usize>()) as f64
            + SHORT_LOOP_WEIGHT
                * (swaps(self.tuning.hessenberg_threshold) * hessenberg as f64 + short_loops as f64)
    }

    /// The factor on the base cost for what no scene shows of the plan of this `template`.
    pub fn surcharge(&self, template: &Template) -> f64 {
        (if template.is_laurent() { LAURENT_COST } else { 1.0 })
            * if template.is_prereduced() { PREREDUCED_COST } else { 1.0 }
            * if self.redundant { REDUNDANT_COST } else { 1.0 }
    }

    fn counts(&self) -> Counts {
        let layout = self.layout();
        let [prepare, polynomial, unknowns, check, residuals, finish, _] =
            self.programs.each_ref().map(Program::operations);
        let (n, k, roots) = (layout.basis, layout.chains.len(), (9 * layout.basis / 4).isqrt());
        let steps = roots.div_ceil(POLISHED);
        let left = n + 1 - usize::from(layout.chains[0]);
        // Swaps fill the rows within chains.
        let dense = left * left * (2 * left + 3 * n) / 6;
        let hessenberg = if self.tuning.swaps_in_hessenberg() {
            dense
        } else {
            dense.min(k * left * (left + n) / 2)
        };
        // Each polynomial is formed twice, for the estimate of its error.
        let weight = |from| if layout.precision >= from { EXTENDED_OPERATIONS } else { 1 };
        let (polynomial, hessenberg, recurrence) = match layout.unpivoted {
            true => (polynomial, 0, 0),
            false => (0, hessenberg, n * n * n / 3 * weight(Precision::Polynomial)),
        };
        let (count, eigenvalue) = match n {
            ..=HIGHEST_CLOSED_FORM => (CLOSED_FORM * n * (n - 1), 3 * n),
            _ => (n * n * (3 + weight(Precision::Chain)), 4 * EVALUATIONS * n),
        };
        let per_root = eigenvalue + k * n + k * k * k / 3;
        let step = layout.equations * (layout.unknowns + 2).pow(2);
        Counts {
            programs: [
                prepare,
                2 * polynomial,
                unknowns * roots,
                check * roots,
                residuals * steps,
                finish * roots,
            ],
            elimination: self.elimination.operations + layout.reducible * layout.reducible * n / 2,
            hessenberg: 2 * hessenberg,
            short_loops: recurrence + k * n + count + per_root * roots + step * steps,
        }
    }
}
