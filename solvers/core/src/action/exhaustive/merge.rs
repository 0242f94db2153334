//! Polishes starts, and adds the roots that they lead to to the list, each once.

use std::f64::consts::TAU;

use nalgebra::Complex;

use super::list::{Number, distance, is_nearly_real, size};
use super::search::Search;
use crate::action::layout::Cycle;
use crate::action::polish::{Limits, Outcome, SINGULAR_RESIDUAL, flip, polish};
use crate::lane::{ComplexWide, Lane, MAX_WIDTH, Mask, set_bits};
use crate::linear::largest;

/// At a multiple root each step only halves the error.
pub const MAX_STEPS: usize = 60;
/// Roots this close are the same.
const IDENTICAL: f64 = 1e-11;
/// Regular roots this close may be the halves of a double root that rounding of the inputs has split.
const SPLIT: f64 = 1e-7;
/// Others may be this far from a root of higher multiplicity.
const SPREAD: f64 = 1e-3;
/// Far enough out, anything near a root at infinity has a small residual. So a root that Newton's method
/// does not confirm may be at most this many times larger than the inputs.
const LARGEST_SINGULAR: f64 = 1e3;
/// A point with a smaller residual nearly satisfies the equations.
const NEAR_MISS: f64 = 1e-2;
/// A start that is further off than this may have reached its root by luck.
const NEAR_START: f64 = 1e-3;

/// How polishing a start ended.
#[derive(Clone, Copy)]
pub struct Candidate {
    regular: bool,
    pub valid: bool,
    residual: f64,
    first_step: f64,
}

/// How many starts led to a root, and how many of those were near it.
#[derive(Default)]
pub struct Reached {
    pub roots: usize,
    pub from_near: usize,
}

impl<L: Lane> Search<'_, L> {
    /// Polishes these lanes of `room.point`, and tells how each fared.
    #[inline(never)]
    pub fn polish(&mut self, lanes: u32, steps: usize) -> [Candidate; MAX_WIDTH] {
        let largest_root = LARGEST_SINGULAR * (1.0 + largest(self.given));
        L::outline(
            #[inline(always)]
            || {
                let limits = Limits {
                    steps,
                    false_root: f64::INFINITY,
                    typical: ComplexWide::splat(self.typical),
                };
                let Outcome { regular, least_residual, first_step, .. } = polish(
                    &self.problem,
                    L::Mask::from_bits(lanes),
                    limits,
                    &mut self.room,
                    self.registers,
                );
                let (regular, sizes) =
                    (regular.bits(), largest(&self.room.point[..self.origin.len()]));
                std::array::from_fn(|lane| {
                    let (regular, lane) = (regular >> lane & 1 == 1, lane % L::WIDTH);
                    let residual = least_residual.lanes()[lane].sqrt();
                    let singular =
                        residual < SINGULAR_RESIDUAL && sizes.lanes()[lane] < largest_root;
                    let first_step = first_step.lanes()[lane];
                    Candidate { regular, valid: regular || singular, residual, first_step }
                })
            },
        )
    }

    /// Adds the roots that these lanes of `room.point` lead to, with all their images.
    pub fn polish_and_merge(&mut self, lanes: u32) -> Reached {
        self.polish_and_merge_turned(lanes, self.problem.plan.layout.cycle.turns())
    }

    /// The same with only this many `turns` of each. The first leaves a real root real.
    pub fn polish_and_merge_turned(&mut self, lanes: u32, turns: usize) -> Reached {
        let (layout, n) = (&self.problem.plan.layout, self.origin.len());
        let outcomes = self.polish(lanes, MAX_STEPS);
        self.finish();
        let (mut valid, mut near) = (0, 0);
        for lane in set_bits(lanes) {
            let root = &mut self.candidates[lane * n..][..n];
            root.iter_mut()
                .zip(&*self.room.point)
                .for_each(|(x, coordinate)| *x = coordinate.get(lane));
            let Candidate { valid: is_root, residual, first_step, .. } = outcomes[lane];
            if is_root && self.room.work[layout.returns].lanes()[lane] > 0.0 {
                valid |= 1 << lane;
                near += usize::from(first_step < NEAR_START);
            } else if !is_root && residual < NEAR_MISS && is_nearly_real(root) {
                self.near_misses =
                    (self.near_misses.0 + layout.orbit.len(), residual.min(self.near_misses.1));
            }
        }
        for lane in set_bits(valid) {
            for &flips in layout.orbit {
                for power in 0..turns {
                    let (candidates, image) = self.candidates.split_at_mut(MAX_WIDTH * n);
                    flip(&candidates[lane * n..][..n], flips, image);
                    turn(image, &layout.cycle, power);
                    self.add_image(outcomes[lane].regular);
                }
            }
        }
        Reached { roots: valid.count_ones() as usize, from_near: near }
    }

    /// The equations are real, so the conjugate of a root is one too.
    pub fn add_conjugates(&mut self) {
        let start = MAX_WIDTH * self.origin.len();
        for index in 0..self.roots.len() {
            for (image, x) in self.candidates[start..].iter_mut().zip(self.roots.root(index)) {
                *image = x.conjugate();
            }
            self.add_image(self.roots.is_regular(index));
        }
    }

    /// Puts the last of the candidates in the list, unless it has that root already and as well.
    fn add_image(&mut self, regular: bool) {
        let index = self.place_of_image(regular);
        if index == self.roots.len() || regular && !self.roots.is_regular(index) {
            self.roots.set(index, &self.candidates[MAX_WIDTH * self.origin.len()..], regular);
        }
    }

    /// Where the list has the last of the candidates already, or else its length.
    fn place_of_image(&mut self, regular: bool) -> usize {
        let start = MAX_WIDTH * self.origin.len();
        for index in 0..self.roots.len() {
            let (image, other) = (&self.candidates[start..], self.roots.root(index));
            let gap = distance(image, other, 1e-4 * self.typical.min(1.0));
            let reach = if regular && self.roots.is_regular(index) { SPLIT } else { SPREAD };
            if gap <= IDENTICAL || gap <= reach && size(image) > 0.0 && self.midpoint_is_root(index)
            {
                return index;
            }
        }
        self.roots.len()
    }

    /// Whether the equations cannot tell the last candidate from this root of the list: they hold between them too.
    fn midpoint_is_root(&mut self, index: usize) -> bool {
        let image = &self.candidates[MAX_WIDTH * self.origin.len()..];
        for ((coordinate, &a), &b) in
            self.room.point.iter_mut().zip(image).zip(self.roots.root(index))
        {
            (0..L::WIDTH).for_each(|lane| coordinate.set(lane, (a + b) * Number::splat(0.5)));
        }
        self.polish(1, 1)[0].residual < SINGULAR_RESIDUAL
    }
}

/// Applies this `power` of a symmetry to a root.
fn turn(root: &mut [Number], cycle: &Cycle, power: usize) {
    for (coordinate, &weight) in root.iter_mut().zip(cycle.weights) {
        let steps = usize::from(weight) * power % cycle.order;
        if steps > 0 {
            let (sin, cos) = libm::sincos(TAU * steps as f64 / cycle.order as f64);
            *coordinate = *coordinate * Complex::new(cos, sin).into();
        }
    }
}
