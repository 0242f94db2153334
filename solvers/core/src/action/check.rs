//! The check of a vector of candidates: whether each leads to a root, or stands for none.

use super::distinct::is_own_image;
use super::polish::{Limits, exact_residual, is_within, polish};
use super::problem::{Problem, Routine};
use crate::lane::{Lane, Mask};

/// Polishing steps; a root that needs more fails the check.
const MAX_STEPS: usize = 6;
/// Candidates show the errors of the elimination, which the polynomial's estimate does not. The chance that those have made two
/// other real roots a complex pair grows in proportion, and is about one in a thousand for a candidate this far from its root.
const LARGEST_ERROR: f64 = 2e-3;
const LARGEST_ERROR_EXTENDED: f64 = 1e-4;
/// With a redundant basis, a residual this large marks a false root.
const FALSE_ROOT: f64 = 1e-4;
/// The real point nearest to a complex pair has to miss the equations by this share of their terms. Otherwise the pair may
/// be a double root. In twice the working precision, that is a little more than the fallback accepts for one.
const COMPLEX: f64 = 1e-7;
const COMPLEX_EXTENDED: f64 = 1e-12;

/// A candidate in each lane, and the room to work on them.
pub struct Candidates<'a, P, L> {
    pub problem: &'a P,
    pub shared: &'a [L],
    pub point: &'a mut [L],
    /// For the results of `Routine::Finish`.
    pub finished: &'a mut [L],
    pub work: &'a mut [L],
    pub registers: &'a mut [L],
}

/// What they are measured against.
pub struct Scales<L> {
    /// The size of a typical eigenvalue.
    pub typical: L,
    /// No root may be this large.
    pub far: L,
}

/// What the equations say of them.
pub struct Verdict<L: Lane> {
    /// The point is now a regular root, and gives one of the problem as the spec states it.
    pub is_root: L::Mask,
    /// It clearly stands for a complex pair, or for a false root of a redundant basis.
    pub is_absent: L::Mask,
    /// Its relative distance from the root at first, or zero if it needed no polishing.
    pub error: L,
}

impl<P: Problem<L>, L: Lane> Candidates<'_, P, L> {
    /// Computes the solutions.
    #[inline(always)]
    pub fn finish(&mut self) {
        self.problem.run(Routine::Finish, self.shared, self.point, self.finished, self.registers);
    }

    /// The lanes where all the solutions fail `keep`.
    #[inline(always)]
    pub fn fail_keep(&self) -> L::Mask {
        let (layout, mut fail) = (self.problem.layout(), L::Mask::from_bits(u32::MAX));
        for image in self.finished.chunks_exact(layout.result_len()) {
            fail = fail & image[layout.returns + 1].equals(L::zero());
        }
        fail
    }

    /// Polishes the `real` lanes that need it, and computes the solutions. The `complex` lanes have the real point nearest
    /// to a complex pair.
    #[inline(always)]
    pub fn check(
        &mut self,
        [real, complex]: [L::Mask; 2],
        Scales { typical, far }: Scales<L>,
    ) -> Verdict<L> {
        let (problem, layout) = (self.problem, self.problem.layout());
        let residuals = &mut self.work[..2 * layout.equations];
        problem.run(Routine::Check, self.shared, self.point, residuals, self.registers);
        let mut is_absent = complex;
        if complex.any() {
            let mut holds = [L::zero()];
            problem.run(Routine::Stated, self.shared, self.point, &mut holds, self.registers);
            let is_near =
                is_within(residuals, if L::EXTENDED { COMPLEX_EXTENDED } else { COMPLEX });
            is_absent = complex & !is_near & !L::zero().less(holds[0]);
        }
        // A linear problem is polished unless it has no residual at all, so that it gives 2 and not 1.9999999999999998.
        let is_linear = layout.basis == 1 && layout.orbit.len() == 1;
        let mut as_it_was = real
            & is_within(
                residuals,
                if is_linear { f64::EPSILON * f64::EPSILON } else { exact_residual::<L>() },
            );
        let mut rough = real & !as_it_was;
        let (mut is_root, mut is_false, mut error) = (as_it_was, L::Mask::from_bits(0), L::zero());
        let size = loop {
            if rough.any() {
                let false_root = if layout.redundant { FALSE_ROOT } else { f64::INFINITY };
                let outcome = polish(
                    self.point,
                    rough,
                    Limits { steps: MAX_STEPS, false_root, typical },
                    layout.equations,
                    #[inline(always)]
                    |point, system| {
                        problem.run(Routine::Residuals, self.shared, point, system, self.registers)
                    },
                    self.work,
                );
                is_root = is_root & !rough
                    | outcome.regular
                        & outcome.first_step.less(L::splat(if L::EXTENDED {
                            LARGEST_ERROR_EXTENDED
                        } else {
                            LARGEST_ERROR
                        }));
                (is_false, error) =
                    (is_false | outcome.false_root, L::select(rough, outcome.first_step, error));
            }
            self.finish();
            let size = self.finished[layout.finish_len() - 1];
            // The stated equations may show an error that those of a rewriting do not.
            rough = as_it_was & !L::zero().less(size);
            if !rough.any() {
                break size;
            }
            as_it_was = L::Mask::from_bits(0);
        };
        let holds = L::zero().less(size);
        for &flips in &layout.orbit[1..] {
            is_root = is_root & !is_own_image(self.point, flips);
        }
        Verdict {
            is_root: is_root & holds & size.less(far),
            is_absent: is_absent | is_false,
            error,
        }
    }
}
