//! The attempts that fill the list of an instance's complex roots.

use std::f64::consts::TAU;
use std::ops::Range;

use bytemuck::Zeroable;
use nalgebra::Complex;

use super::LARGE;
use super::eigenvalues::find_eigenvalues;
use super::equations::System;
use super::list::{Number, size};
use super::merge::{MAX_STEPS, Reached};
use super::search::{Search, complexify, splat};
use crate::action::eigenvector::read_unknowns;
use crate::action::layout::Cycle;
use crate::action::packing::Vector;
use crate::action::perturbation::Perturbation;
use crate::action::polish::flip;
use crate::action::problem::{Problem, Routine};
use crate::lane::{ComplexWide, Lane};
use crate::linear::STRICT;

/// How far from the given instance the nearby ones are, as shares of its inputs. The first suits an instance that is only
/// just special. The others suit one whose template loses several orders of rank, or is noise even in this precision.
const DISTANCES: [f64; 5] = [1e-9, 1e-5, 1e-2, 1e-1, 1e-3];
/// An eigenvalue whose imaginary part is this share of its real part belongs to no real root.
const CLEARLY_COMPLEX: f64 = 1e-2;
/// There, the real part counts as at least this share of a typical eigenvalue, or of 1.
const SMALLEST_EIGENVALUE: f64 = 0.1;
/// Each origin is found from the one before, and so is nearer to the roots.
const RECENTRINGS: usize = 3;

/// Where a template's unknowns are measured from.
#[derive(Clone, Copy, PartialEq)]
enum Origin {
    Zero,
    /// The point `Search::origin`.
    AmongRoots,
}

impl<L: Lane> Search<'_, L> {
    /// Fills the list for the instance that was aimed at.
    pub fn find_roots(&mut self) {
        let plan = self.problem.plan;
        let own = self.attempt(self.target, Origin::Zero);
        let near_misses = self.near_misses;
        for round in 0..if plan.tapes.recentred.is_some() { RECENTRINGS } else { 0 } {
            if !self.has_all_roots() && self.move_origin(round) {
                self.attempt(self.target, Origin::AmongRoots);
            }
        }
        // A special instance may well have fewer roots. Attempts that start near the same regular ones confirm them.
        let is_confirmed =
            plan.layout.basis >= LARGE || own.starts > 0 && own.from_near == own.starts;
        let mut confirmations = if is_confirmed { 1 } else { 2 };
        for (seed, size) in (1..).zip(DISTANCES) {
            if self.has_all_roots() || confirmations == 0 || self.given.is_empty() {
                break;
            }
            let before = self.roots.regular();
            let reached = self.attempt(Perturbation { size, seed }, Origin::Zero);
            // No real root is far from all the starts of so near an instance, even where there is a curve of them.
            if self.real_only
                && seed == 1
                && reached.starts > 0
                && reached.from_near == reached.starts
            {
                break;
            }
            confirmations -=
                usize::from(self.roots.regular() == before && reached.from_near >= before.max(1));
        }
        if !self.has_all_roots() {
            self.try_zero();
        }
        self.near_misses = near_misses;
    }

    /// Polishing only comes near to a multiple root where all terms vanish, since its residual shrinks no faster than they do.
    fn try_zero(&mut self) {
        self.equations.point.fill(Zeroable::zeroed());
        if self.polish(1, 1)[0].valid {
            self.polish_and_merge(1);
        }
    }

    /// Whether the list has as many roots as a general instance, and all are regular. One that may lie at infinity can be
    /// listed twice, and so proves nothing.
    fn has_all_roots(&self) -> bool {
        let (layout, found) = (&self.problem.plan.layout, self.roots.regular());
        found >= layout.roots.unwrap_or(layout.complex_capacity())
            && found == self.roots.len()
            && (0..found).all(|index| size(self.roots.root(index)) * f64::EPSILON < self.far())
    }

    /// Solves the template of `instance`, and polishes its roots on the instance that was aimed at.
    fn attempt(&mut self, instance: Perturbation, origin: Origin) -> Reached {
        let layout = &self.problem.plan.layout;
        self.prepare(instance, origin);
        self.near_misses = (0, f64::INFINITY);
        let real_only = self.real_only;
        let mut reached = Reached::default();
        if !L::outline(
            #[inline(always)]
            || find_eigenvalues(layout, &mut self.space, self.eigenvalues, real_only),
        ) {
            return reached;
        }
        let promising = self.sort_eigenvalues(instance.size);
        let count = if real_only { promising } else { layout.basis };
        complexify(self.space.reduced, self.reduced);
        for first in (0..count).step_by(L::WIDTH) {
            let places = first..count.min(first + L::WIDTH);
            let lanes = (1 << places.len()) - 1;
            self.read_roots(places, origin);
            for &flips in layout.orbit {
                for power in 0..layout.cycle.turns() {
                    self.take_image(flips, power);
                    reached += self.polish_and_merge(lanes);
                }
            }
        }
        reached
    }

    /// Fills `space.known` with the template's entries, and `room.shared` with what its roots share.
    fn prepare(&mut self, instance: Perturbation, origin: Origin) {
        self.take_inputs(instance);
        let space = &mut self.space;
        if let (Origin::AmongRoots, Some(tape)) = (origin, &self.problem.plan.tapes.recentred) {
            let origin = &mut space.work[..self.origin.len()];
            origin.iter_mut().zip(&*self.origin).for_each(|(entry, &value)| *entry = splat(value));
            return tape.run(origin, space.inputs, space.known, space.registers);
        }
        self.problem.run(Routine::Prepare, &[], space.inputs, space.known, space.registers);
        complexify(space.known, self.room.shared);
    }

    /// Puts those that are real first, so that the starts of a curve of roots find room in the list. Gives how many may
    /// belong to a real root, on an instance that is perturbed by this `share`.
    fn sort_eigenvalues(&mut self, share: f64) -> usize {
        let sizes = self.eigenvalues.iter().map(|x| x.abs().re.high);
        let typical = f64::min(sizes.sum::<f64>() / self.eigenvalues.len() as f64, 1.0);
        self.typical = typical * self.stated_unit();
        let floor = SMALLEST_EIGENVALUE * typical + f64::MIN_POSITIVE;
        let slant = |x: &Number| x.im.high.abs() / (x.re.high.abs() + floor);
        self.eigenvalues.sort_unstable_by(|a, b| slant(a).total_cmp(&slant(b)));
        // A perturbation splits a double root by its square root.
        let most = CLEARLY_COMPLEX + 3.0 * share.sqrt();
        self.eigenvalues.iter().take_while(|&x| slant(x) <= most).count()
    }

    /// The size of the stated unknowns where those of the template are about 1, if that is less.
    fn stated_unit(&mut self) -> f64 {
        self.image.fill(ComplexWide { re: splat(1.0), im: Zeroable::zeroed() });
        self.substitute_back();
        let sizes = self.equations.point.iter().map(|x| x.lanes()[0].abs());
        Some(sizes.sum::<f64>()).filter(|&size| size < 1.0).unwrap_or(1.0)
    }

    /// Takes as the origin where polishing leads from the last start, since from afar a cluster draws Newton's method as
    /// one multiple root does. False if that is nowhere.
    fn move_origin(&mut self, round: usize) -> bool {
        let (plan, room) = (self.problem.plan, &mut self.room);
        let point = &mut room.point[..plan.layout.unknowns];
        for (index, coordinate) in point.iter_mut().enumerate() {
            if !coordinate.lanes()[0].is_finite() || round > 0 {
                *coordinate = ComplexWide {
                    re: splat(self.origin[index] + (1 + index) as f64),
                    im: Zeroable::zeroed(),
                };
            }
        }
        let residuals = &plan.tapes.routines[Routine::Residuals as usize];
        let system = System {
            residuals,
            count: plan.layout.equations,
            shared: room.shared,
            typical: self.typical,
        };
        system.polish(point, 1, 2 * MAX_STEPS, room.work, self.registers);
        self.origin.iter_mut().zip(&*point).for_each(|(origin, x)| *origin = x.lanes()[0]);
        self.origin.iter().all(|x| x.is_finite())
    }

    /// Puts the template's unknowns for these eigenvalues in the lanes of `room.point`.
    fn read_roots(&mut self, places: Range<usize>, origin: Origin) {
        L::outline(
            #[inline(always)]
            || {
                let mut eigenvalue = ComplexWide::broadcast(self.eigenvalues[places.start]);
                places
                    .enumerate()
                    .for_each(|(lane, place)| eigenvalue.set(lane, self.eigenvalues[place]));
                read_unknowns::<_, false>(
                    &self.problem,
                    self.reduced,
                    &Vector::of_one_instance(),
                    eigenvalue,
                    STRICT,
                    &mut self.room,
                    self.registers,
                );
                for (coordinate, &offset) in self.room.point.iter_mut().zip(&*self.origin) {
                    if origin == Origin::AmongRoots {
                        *coordinate = *coordinate + ComplexWide::splat(offset);
                    }
                }
            },
        );
    }

    /// Makes an image of `room.point` under the symmetries the equations' point.
    fn take_image(&mut self, flips: u64, power: usize) {
        L::outline(
            #[inline(always)]
            || {
                flip(self.room.point, flips, self.image);
                turn(self.image, &self.problem.plan.layout.cycle, power);
            },
        );
        self.substitute_back();
    }

    /// Makes `image` the equations' point.
    fn substitute_back(&mut self) {
        let point = &mut *self.equations.point;
        match &self.problem.plan.tapes.stated {
            Some(stated) => {
                stated.back_substitution.run(self.room.shared, self.image, point, self.registers)
            }
            None => point.copy_from_slice(self.image),
        }
    }
}

/// Applies this `power` of a symmetry to a root.
#[inline(always)]
fn turn<L: Lane>(root: &mut [ComplexWide<L>], cycle: &Cycle, power: usize) {
    for (coordinate, &weight) in root.iter_mut().zip(cycle.weights) {
        let steps = usize::from(weight) * power % cycle.order;
        if steps > 0 {
            let (sin, cos) = libm::sincos(TAU * steps as f64 / cycle.order as f64);
            *coordinate = *coordinate * ComplexWide::broadcast(Complex::new(cos, sin).into());
        }
    }
}
