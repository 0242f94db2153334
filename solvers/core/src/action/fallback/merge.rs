//! Polishes starts, and adds the roots that they lead to to the list, each once.

use std::ops::Range;

use super::list::{Number, distance, is_nearly_real, size};
use super::search::Search;
use crate::action::perturbation::Perturbation;
use crate::action::polish::{Outcome, smallest_size};
use crate::lane::{Lane, MAX_WIDTH, Mask, set_bits};
use crate::linear::largest;
use crate::root_rules::{IDENTICAL, ROUNDING};

/// At a multiple root each step only halves the error.
pub const MAX_STEPS: usize = 80;
/// Regular roots this close may be the halves of a double root that rounding of the inputs has split.
const SPLIT: f64 = 1e-7;
/// Others may be this far from a root of higher multiplicity.
const SPREAD: f64 = 1e-3;
/// Far enough out, anything near a root at infinity has a small residual. So a root that Newton's method
/// does not confirm may be at most this many times larger than the inputs, and one that it does has to stay where it is
/// when the rounding changes.
const FAR: f64 = 1e3;
/// It stays if it moves by less than this share.
const STAYING: f64 = 1e-6;
/// From there, a regular root converges in this many steps.
const CONFIRMING_STEPS: usize = 4;
/// A point with a smaller residual nearly satisfies the equations.
const NEAR_MISS: f64 = 1e-2;
/// A start that is further off than this may have reached its root by luck.
const NEAR_START: f64 = 1e-3;

/// A part of a coordinate that is under this share of its root is what Newton's method has left of a zero.
const LEFT_OVER: f64 = 1e-40;

/// How polishing a start ended.
#[derive(Clone, Copy)]
pub struct Candidate {
    regular: bool,
    pub valid: bool,
    residual: f64,
    first_step: f64,
}

/// What became of some starts.
#[derive(Default)]
pub struct Reached {
    pub starts: usize,
    /// Those that led to a root, and those of them that were near it.
    pub roots: usize,
    pub from_near: usize,
}

impl std::ops::AddAssign for Reached {
    fn add_assign(&mut self, other: Self) {
        self.starts += other.starts;
        self.roots += other.roots;
        self.from_near += other.from_near;
    }
}

impl<L: Lane> Search<'_, L> {
    /// Polishes these lanes of the equations' point, and tells how each fared.
    #[inline(never)]
    pub fn polish(&mut self, lanes: u32, steps: usize) -> [Candidate; MAX_WIDTH] {
        let largest_root = self.far();
        let Outcome { regular, least_residual, first_step, .. } =
            self.equations.polish(lanes, steps, self.typical, self.registers);
        let (regular, sizes) = L::outline(
            #[inline(always)]
            || (regular.bits(), largest(self.equations.point)),
        );
        std::array::from_fn(|lane| {
            let (regular, lane) = (regular >> lane & 1 == 1, lane % L::WIDTH);
            let residual = least_residual.lanes()[lane].sqrt();
            let singular = residual < ROUNDING && sizes.lanes()[lane] < largest_root;
            let first_step = first_step.lanes()[lane];
            Candidate { regular, valid: regular || singular, residual, first_step }
        })
    }

    /// Adds the roots that these lanes of the equations' point lead to.
    pub fn polish_and_merge(&mut self, lanes: u32) -> Reached {
        let (returns, n) = (self.problem.plan.layout.returns, self.equations.point.len());
        let outcomes = self.polish(lanes, MAX_STEPS);
        self.finish();
        let (mut valid, mut from_near) = (0, 0);
        for lane in set_bits(lanes) {
            let root = &mut self.candidates[lane * n..][..n];
            root.iter_mut()
                .zip(&*self.equations.point)
                .for_each(|(x, coordinate)| *x = coordinate.get(lane));
            let negligible = LEFT_OVER * size(root).max(smallest_size(self.typical));
            for part in root.iter_mut().flat_map(|x| [&mut x.re, &mut x.im]) {
                if part.high.abs() < negligible {
                    *part = Lane::zero();
                }
            }
            let Candidate { valid: is_root, residual, first_step, .. } = outcomes[lane];
            if is_root && self.equations.work[returns].lanes()[lane] > 0.0 {
                valid |= 1 << lane;
                from_near += usize::from(first_step < NEAR_START);
            } else if !is_root && residual < NEAR_MISS && is_nearly_real(root, self.typical) {
                self.near_misses = (self.near_misses.0 + 1, residual.min(self.near_misses.1));
            }
        }
        let far =
            set_bits(valid).filter(|lane| size(&self.candidates[lane * n..][..n]) >= self.far());
        let far: u32 = far.map(|lane| 1 << lane).sum();
        if far != 0 {
            valid &= !far | self.finite_among(far);
        }
        set_bits(valid).for_each(|lane| self.add(lane, outcomes[lane].regular));
        Reached {
            starts: lanes.count_ones() as usize,
            roots: valid.count_ones() as usize,
            from_near,
        }
    }

    /// Those of these `far` lanes of the equations' point that are no root at infinity. A small coordinate is only
    /// polished to a share of the largest, so each equation has to hold beside its own terms too.
    fn finite_among(&mut self, far: u32) -> u32 {
        let mut finite = far & self.equations.hold_termwise(self.registers);
        if self.target == Perturbation::NONE {
            self.take_equations(Perturbation::ROUNDING);
            let again = self.polish(far, CONFIRMING_STEPS);
            set_bits(far)
                .filter(|&lane| !(again[lane].regular && again[lane].first_step < STAYING))
                .for_each(|lane| finite &= !(1 << lane));
            self.take_equations(self.target);
        }
        finite
    }

    pub fn far(&self) -> f64 {
        FAR * (1.0 + largest(self.given))
    }

    /// Puts a candidate in the list, unless it has that root already and as well.
    fn add(&mut self, candidate: usize, regular: bool) {
        let n = self.equations.point.len();
        let index = self.place_of(candidate * n..(candidate + 1) * n, regular);
        let root = &self.candidates[candidate * n..][..n];
        // Newton's method only comes near to a multiple root at zero.
        if index == self.roots.len()
            || regular && !self.roots.is_regular(index)
            || size(root) == 0.0
        {
            self.roots.set(index, root, regular);
        }
    }

    /// Where the list has the candidate with these `coordinates` already, or else its length.
    fn place_of(&mut self, coordinates: Range<usize>, regular: bool) -> usize {
        for index in 0..self.roots.len() {
            let (root, other) = (&self.candidates[coordinates.clone()], self.roots.root(index));
            let gap = distance(root, other, self.typical);
            let reach = if regular && self.roots.is_regular(index) { SPLIT } else { SPREAD };
            // A coordinate may be tiny beside the others only because of its unit.
            let agrees =
                |(&a, &b): (&Number, &Number)| (a - b).abs().re.high <= SPREAD * a.abs().re.high;
            if gap <= IDENTICAL && root.iter().zip(other).all(agrees) {
                return index;
            }
            if gap <= IDENTICAL || gap <= reach && size(root) > 0.0 {
                // The equations cannot tell two points apart if they hold between them too.
                for ((coordinate, &a), &b) in self.equations.point.iter_mut().zip(root).zip(other) {
                    (0..L::WIDTH)
                        .for_each(|lane| coordinate.set(lane, (a + b) * Number::splat(0.5)));
                }
                let bound = if gap <= IDENTICAL { NEAR_MISS } else { ROUNDING };
                if self.polish(1, 1)[0].residual < bound {
                    return index;
                }
            }
        }
        self.roots.len()
    }
}
