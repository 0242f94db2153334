//! Signs that rounding may have cost an instance a root, or the digits of one.
//!
//! A lost pair of real roots leaves no trace among those that are found. So an instance is judged by how far it
//! lies from the spec's ordinary scenes, by measures that cost next to nothing.

use crate::lane::Lane;

/// Twice the working precision has sixteen more digits to lose; two are kept in reserve.
const EXTENDED_SLACK: f64 = 1e14;
/// A root that was this far off before polishing says that others may have been lost altogether.
const EXTENDED_STEP: f64 = 1e-5;

/// Each grows with the trouble, and is NaN for an instance that failed outright.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Symptoms<T> {
    /// The largest pivot of the template over the smallest.
    pub pivot_spread: T,
    /// The largest entry of the reduced template.
    pub growth: T,
    /// How closely the eigenvalues crowd together; see `Sturm::build`.
    pub crowding: T,
    /// The largest relative error of a root before polishing.
    pub first_step: T,
}

impl<T> Symptoms<T> {
    /// Applies `change` to each.
    pub fn map<U>(self, change: impl Fn(T) -> U) -> Symptoms<U> {
        self.into_array().map(change).into()
    }

    /// In the order of the fields.
    pub fn into_array(self) -> [T; 4] {
        [self.pivot_spread, self.growth, self.crowding, self.first_step]
    }
}

impl<T> From<[T; 4]> for Symptoms<T> {
    fn from([pivot_spread, growth, crowding, first_step]: [T; 4]) -> Self {
        Self { pivot_spread, growth, crowding, first_step }
    }
}

impl Symptoms<f64> {
    /// These alarms of the fast pass, as they are for a pass on `L`.
    #[inline(always)]
    pub(super) fn for_lanes<L: Lane>(self) -> Self {
        if !L::EXTENDED {
            return self;
        }
        Self {
            pivot_spread: self.pivot_spread * EXTENDED_SLACK,
            growth: self.growth * EXTENDED_SLACK,
            // It is a product over all eigenvalues, so it rises far faster than digits are lost.
            crowding: self.crowding * self.crowding * EXTENDED_SLACK,
            first_step: EXTENDED_STEP,
        }
    }
}

impl<L: Lane> Symptoms<L> {
    /// The lanes where those that show before any root is found are within `alarms`.
    #[inline(always)]
    pub(super) fn are_within(&self, alarms: &Symptoms<f64>) -> L::Mask {
        self.pivot_spread.at_most(L::splat(alarms.pivot_spread))
            & self.growth.at_most(L::splat(alarms.growth))
            & self.crowding.at_most(L::splat(alarms.crowding))
    }
}
