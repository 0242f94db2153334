//! Follows the roots of a perturbed instance to the true one, for instances whose own template is noise.
//!
//! The perturbation shrinks geometrically, since trouble grows as a power of the distance to a degenerate instance. The
//! inputs stay real, so on the way a pair of roots may meet. The predictor turns each step a little in the complex
//! plane, which sends the two to opposite sides of that point.

use std::ops::Range;

use nalgebra::Complex;

use super::list::Number;
use super::search::Search;
use crate::action::perturbation::Perturbation;
use crate::lane::Lane;

/// What each step leaves of the perturbation.
const SHRINKING: f64 = 0.6;
/// Polishing on the true instance takes over from here.
const SMALLEST: f64 = 1e-7;
/// The next change of a root over its last one.
const EXTRAPOLATION: Complex<f64> = Complex::new(SHRINKING, 0.2);
/// Newton steps after each prediction.
const CORRECTIONS: usize = 6;

impl<L: Lane> Search<'_, L> {
    /// Moves all starts, which are the roots of `instance`, next to those of the target.
    pub fn track_starts(&mut self, mut instance: Perturbation) {
        let (count, half) = (self.eigenvalues.len(), self.starts.len() / 2);
        self.starts.copy_within(..half, half);
        while instance.size > SMALLEST {
            instance.size *= SHRINKING;
            self.take_equations(instance);
            let (starts, earlier) = self.starts.split_at_mut(half);
            for (start, earlier) in starts.iter_mut().zip(earlier) {
                let predicted = *start + (*start - *earlier) * Number::from(EXTRAPOLATION);
                (*start, *earlier) = (predicted, *start);
            }
            for first in (0..count).step_by(L::WIDTH) {
                let places = first..count.min(first + L::WIDTH);
                let lanes = self.load_starts(places.clone());
                self.polish(lanes, CORRECTIONS);
                self.store_starts(places);
            }
        }
        self.take_equations(self.target);
    }

    /// Puts these starts in the lanes of `room.point`, and gives those lanes as bits.
    pub fn load_starts(&mut self, places: Range<usize>) -> u32 {
        let n = self.origin.len();
        for (lane, place) in places.clone().cycle().take(L::WIDTH).enumerate() {
            for (coordinate, &x) in self.room.point.iter_mut().zip(&self.starts[place * n..][..n]) {
                coordinate.set(lane, x);
            }
        }
        (1 << places.len()) - 1
    }

    /// Takes them from there.
    pub fn store_starts(&mut self, places: Range<usize>) {
        let n = self.origin.len();
        for (lane, place) in places.enumerate() {
            for (x, coordinate) in self.starts[place * n..][..n].iter_mut().zip(&*self.room.point) {
                *x = coordinate.get(lane);
            }
        }
    }
}
