//! The attempts that fill the list of an instance's complex roots.

use std::ops::Range;

use super::list::Number;
use super::merge::{MAX_STEPS, Reached};
use super::search::Search;
use super::starts::find_eigenvalues;
use crate::action::eigenvector::read_unknowns;
use crate::action::layout::LARGE;
use crate::action::perturbation::Perturbation;
use crate::lane::{ComplexWide, Lane, MAX_WIDTH};
use crate::linear::STRICT;

/// The first attempt after the instance's own.
const NEAREST: Source = Source::Perturbed(1e-9);
/// The attempts on a special instance. The small perturbations suit one that is only just so; the large ones one whose
/// template loses several orders of rank, or whose inputs have a structure that a perturbation breaks.
const WHEN_SPECIAL: [Source; 5] = [
    NEAREST,
    Source::Perturbed(1e-5),
    Source::Perturbed(1e-2),
    Source::Perturbed(1e-1),
    Source::Perturbed(1e-3),
];
/// Those on an instance whose template is mostly noise, even in this precision. Each small perturbation gives other noise.
const WHEN_NOISY: [Source; 7] = [
    NEAREST,
    Source::Perturbed(1e-5),
    Source::Perturbed(1e-7),
    Source::Perturbed(1e-6),
    Source::Tracked(1e-4),
    Source::Tracked(1e-2),
    Source::Perturbed(1e-1),
];
/// An eigenvalue whose imaginary part is this share of its real part belongs to no real root.
const CLEARLY_COMPLEX: f64 = 1e-2;
/// There, the real part counts as at least this share of a typical eigenvalue, or of 1.
const SMALLEST_EIGENVALUE: f64 = 0.1;
/// Each origin is a root from the one before, and so nearer to the others.
const RECENTRINGS: usize = 3;

/// Where an attempt's starts come from.
#[derive(Clone, Copy, PartialEq)]
enum Source {
    /// The instance's own template.
    Own,
    /// The same about the origin.
    Recentred,
    /// That of an instance whose inputs differ by this share.
    Perturbed(f64),
    /// The same, and its roots are followed to the true instance.
    Tracked(f64),
}

/// What came of the starts of one instance.
#[derive(Default)]
struct Attempt {
    reached: Reached,
    /// Whether the list now has every root that is wanted.
    is_conclusive: bool,
}

impl<L: Lane> Search<'_, L> {
    /// Fills the list for the instance that was aimed at.
    pub fn find_roots(&mut self) {
        let mut is_complete = self.attempt(Source::Own, 0).is_conclusive;
        let near_misses = self.near_misses;
        for round in 0..if self.problem.plan.tapes.recentred.is_some() { RECENTRINGS } else { 0 } {
            if !is_complete && self.move_origin(round) {
                is_complete = self.attempt(Source::Recentred, 0).is_conclusive;
            }
        }
        // A special instance may well have fewer roots. Attempts that lead to the same regular ones confirm them.
        let mut confirmations = if self.problem.plan.layout.basis >= LARGE { 1 } else { 2 };
        for round in 0.. {
            let (before, is_noisy) = (self.roots.regular(), self.looks_general());
            let sources = if is_noisy { &WHEN_NOISY[..] } else { &WHEN_SPECIAL };
            let is_over = is_complete || confirmations == 0 || self.given.is_empty();
            let Some(&source) = sources.get(round).filter(|_| !is_over) else { break };
            let Attempt { reached, is_conclusive } = self.attempt(source, 1 + round as u64);
            is_complete =
                is_conclusive && (source == NEAREST || !self.real_only) || self.has_all_roots();
            let reached = if is_noisy { reached.from_near } else { reached.roots };
            confirmations -=
                usize::from(self.roots.regular() == before && reached >= before.max(1));
        }
        if !is_complete {
            self.try_zero();
        }
        self.near_misses = near_misses;
    }

    /// Polishing never arrives at a multiple root where all terms vanish, since its residual shrinks no faster than they do.
    fn try_zero(&mut self) {
        self.room.point.fill(bytemuck::Zeroable::zeroed());
        if self.polish(1, 1)[0].valid {
            self.polish_and_merge(1);
        }
    }

    /// Whether the list has most of the roots of a general instance, and all are regular.
    fn looks_general(&self) -> bool {
        let found = self.roots.regular();
        2 * found > self.general_count() && found == self.roots.len()
    }

    fn general_count(&self) -> usize {
        let layout = &self.problem.plan.layout;
        layout.roots.unwrap_or(layout.complex_capacity())
    }

    /// Whether the list has as many roots as a general instance, and all are regular.
    fn has_all_roots(&self) -> bool {
        let found = self.roots.regular();
        found >= self.general_count() && found == self.roots.len()
    }

    /// Polishes from the eigenvalues of one instance.
    fn attempt(&mut self, source: Source, seed: u64) -> Attempt {
        let layout = &self.problem.plan.layout;
        let instance = match source {
            Source::Own | Source::Recentred => self.target,
            Source::Perturbed(size) | Source::Tracked(size) => Perturbation { size, seed },
        };
        self.prepare(instance, source == Source::Recentred);
        self.near_misses = (0, f64::INFINITY);
        let real_only = self.real_only && !matches!(source, Source::Tracked(_));
        let healthy = L::outline(
            #[inline(always)]
            || find_eigenvalues(layout, &mut self.space, self.eigenvalues, real_only),
        );
        let Some(healthy) = healthy else { return Attempt::default() };
        let promising = self.sort_eigenvalues(instance.size);
        let count =
            if real_only && (healthy || layout.basis >= LARGE) { promising } else { layout.basis };
        for (entry, &value) in self.reduced.iter_mut().zip(&*self.space.reduced) {
            *entry = ComplexWide { re: value, im: bytemuck::Zeroable::zeroed() };
        }
        let vectors =
            || (0..count).step_by(L::WIDTH).map(|first| first..count.min(first + L::WIDTH));
        for places in vectors() {
            self.read_starts(places.clone(), source == Source::Recentred);
            self.store_starts(places);
        }
        if let Source::Tracked(_) = source {
            self.track_starts(instance);
        }
        let (before, mut reached) = (self.roots.len(), Reached::default());
        for places in vectors() {
            let lanes = self.load_starts(places);
            let Reached { roots, from_near } = self.polish_and_merge(lanes);
            reached.roots += roots * layout.images();
            reached.from_near += from_near * layout.images();
        }
        if self.looks_general() && !self.has_all_roots() {
            self.add_conjugates();
        }
        let (found, skipped) = (self.roots.regular(), (layout.basis - count) * layout.images());
        let is_conclusive = match skipped {
            // No real root is far from all the starts of so near an instance, even where there is a curve of them.
            _ if source == NEAREST && real_only => {
                layout.basis >= LARGE && count > 0 && reached.from_near == count * layout.images()
            }
            0 => self.has_all_roots(),
            // Each start has to have found a root of its own, and not that of a skipped eigenvalue.
            _ => {
                healthy
                    && before == 0
                    && [reached.from_near, found, self.roots.len()]
                        == [layout.complex_capacity() - skipped; 3]
            }
        };
        Attempt { reached, is_conclusive }
    }

    /// Puts those that are real first, so that the starts of a curve of roots find room in the list. Gives how many may
    /// belong to a real root, on an instance that is perturbed by this `share`.
    fn sort_eigenvalues(&mut self, share: f64) -> usize {
        let sizes = self.eigenvalues.iter().map(|x| x.abs().re.high);
        self.typical = sizes.sum::<f64>() / self.eigenvalues.len() as f64;
        let floor = SMALLEST_EIGENVALUE * self.typical.min(1.0) + f64::MIN_POSITIVE;
        let slant = |x: &Number| x.im.high.abs() / (x.re.high.abs() + floor);
        self.eigenvalues.sort_unstable_by(|a, b| slant(a).total_cmp(&slant(b)));
        // A perturbation splits a double root by its square root.
        let most = CLEARLY_COMPLEX + 3.0 * share.sqrt();
        self.eigenvalues.iter().take_while(|&x| slant(x) <= most).count()
    }

    /// Takes a root as the origin. Without one it takes where polishing leads from the last start, since from afar a
    /// cluster draws Newton's method as one multiple root does. False if that is nowhere.
    fn move_origin(&mut self, round: usize) -> bool {
        let n = self.origin.len();
        if round < self.roots.len() {
            self.origin.copy_from_slice(self.roots.root(round));
        } else {
            for (index, coordinate) in self.room.point[..n].iter_mut().enumerate() {
                if !coordinate.lanes()[0].is_finite() || round > 0 {
                    *coordinate =
                        ComplexWide::splat(self.origin[index].re.high + (1 + index) as f64);
                }
            }
            self.polish(1, 2 * MAX_STEPS);
            self.origin
                .iter_mut()
                .zip(&*self.room.point)
                .for_each(|(origin, x)| *origin = x.get(0));
        }
        self.origin.iter_mut().for_each(|x| *x = Number::splat(x.re.high));
        self.origin.iter().all(|x| x.re.high.is_finite())
    }

    /// Puts the unknowns of these eigenvalues in the lanes of `room.point`.
    fn read_starts(&mut self, places: Range<usize>, recentred: bool) {
        L::outline(
            #[inline(always)]
            || {
                let mut eigenvalue = ComplexWide::broadcast(self.eigenvalues[places.start]);
                places
                    .enumerate()
                    .for_each(|(lane, place)| eigenvalue.set(lane, self.eigenvalues[place]));
                let first = L::permutation(&[0; MAX_WIDTH]);
                read_unknowns::<_, false>(
                    &self.problem,
                    self.reduced,
                    first,
                    eigenvalue,
                    STRICT,
                    &mut self.room,
                    self.registers,
                );
                for (coordinate, &origin) in
                    self.room.point.iter_mut().zip(&*self.origin).filter(|_| recentred)
                {
                    *coordinate = *coordinate + ComplexWide::broadcast(origin);
                }
            },
        );
    }
}
