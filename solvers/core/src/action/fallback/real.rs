//! From an instance's complex roots to its solutions.

use bytemuck::cast_slice_mut;

use super::list::{Number, is_nearly_real};
use super::search::Search;
use crate::action::perturbation::Perturbation;
use crate::action::polish::accepted;
use crate::lane::{Lane, Mask, Wide, set_bits, split_off};
use crate::linear::largest;

/// The solutions of two nudged instances have to agree to this share of their size.
const AGREEING: f64 = 1e-9;

/// What became of the different roots of one instance. Those that `nonzero` removes are not among them.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct RootCount {
    /// Those that are solutions.
    pub solutions: usize,
    /// Those that are not real.
    pub complex: usize,
    /// Real ones that fail `keep`, or where a returned value is not finite.
    pub rejected: usize,
    /// Real points that nearly satisfy the equations.
    pub near_misses: usize,
    /// The least relative residual among those.
    pub least_residual: f64,
    /// Whether the equations' coefficients are not finite on this instance.
    pub undefined: bool,
}

impl<L: Lane> Search<'_, L> {
    /// Gives `sink` the real solutions.
    pub fn real_solutions(&mut self, sink: &mut dyn FnMut(&[f64])) -> RootCount {
        if self.aim_at(Perturbation::NONE) {
            return self.solutions_of(&mut |_, solution| sink(solution));
        }
        // A spec may take the direction of a vector that is zero here, only to choose a frame. Then any direction
        // will do, and solutions that do not depend on it are the instance's own.
        let (length, mut stored, mut solutions) = (self.problem.plan.layout.returns, 0, 0);
        let [first, second] = [1, 2].map(Perturbation::nudge);
        if self.aim_at(first) {
            self.solutions_of(&mut |pending, solution| {
                pending[stored * length..][..length].copy_from_slice(solution);
                stored += 1;
            });
        }
        if stored > 0 && self.aim_at(second) {
            self.solutions_of(&mut |pending, solution| {
                let bound = AGREEING * largest(solution);
                let agrees =
                    |other: &[f64]| other.iter().zip(solution).all(|(a, b)| (a - b).abs() <= bound);
                if pending.chunks_exact(length).take(stored).any(agrees) {
                    sink(solution);
                    solutions += 1;
                }
            });
        }
        RootCount { solutions, undefined: true, ..RootCount::default() }
    }

    /// Gives `sink` the room for pending solutions, and each solution of the instance that was aimed at.
    fn solutions_of(&mut self, sink: &mut dyn FnMut(&mut [f64], &[f64])) -> RootCount {
        let layout = &self.problem.plan.layout;
        self.find_roots();
        let ((near_misses, least_residual), all) = (self.near_misses, self.roots.len());
        let complex = all - self.keep_real_roots();
        let mut count = RootCount { complex, near_misses, least_residual, ..RootCount::default() };
        // Outputs are computed in real arithmetic, where the square root of a negative number has no value.
        let (space, equations) = (&mut self.space, &mut self.equations);
        let mut room: &mut [Wide<L>] = cast_slice_mut(equations.work);
        let [point, results] =
            [equations.point.len(), layout.result_len()].map(|len| split_off(&mut room, len));
        let has_own_tapes = self.problem.plan.tapes.stated.is_some();
        let shared = &mut if has_own_tapes { &mut *space.inputs } else { &mut *space.known }
            [..equations.shared.len()];
        shared.iter_mut().zip(&*equations.shared).for_each(|(real, complex)| *real = complex.re);
        let solution = &mut space.flat[..layout.returns];
        for index in 0..self.roots.len().min(layout.capacity()) {
            for (coordinate, x) in point.iter_mut().zip(self.roots.root(index)) {
                *coordinate = Wide { high: L::splat(x.re.high), low: L::splat(x.re.low) };
            }
            equations.finish.run(shared, point, results, space.registers);
            if accepted(results).any() {
                solution.iter_mut().zip(&*results).for_each(|(x, value)| *x = value.lanes()[0]);
                sink(self.pending, solution);
                count.solutions += 1;
            } else {
                count.rejected += 1;
            }
        }
        count
    }

    /// Replaces the list by the real roots that the real parts of its roots lead to. Gives how many led to one.
    fn keep_real_roots(&mut self) -> usize {
        std::mem::swap(&mut self.roots, &mut self.spare);
        self.roots.clear();
        let mut real = 0;
        for first in (0..self.spare.len()).step_by(L::WIDTH) {
            let lanes = (0..L::WIDTH).filter(|lane| first + lane < self.spare.len());
            let lanes: u32 = lanes
                .map(|lane| {
                    u32::from(is_nearly_real(self.spare.root(first + lane), self.typical)) << lane
                })
                .sum();
            let Some(some) = set_bits(lanes).next() else { continue };
            for lane in 0..L::WIDTH {
                let root =
                    self.spare.root(first + if lanes >> lane & 1 == 1 { lane } else { some });
                self.equations
                    .point
                    .iter_mut()
                    .zip(root)
                    .for_each(|(coordinate, x)| coordinate.set(lane, Number::real(x.re)));
            }
            real += self.polish_and_merge(lanes).roots;
        }
        real
    }
}
