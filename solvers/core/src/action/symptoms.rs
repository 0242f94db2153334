//! Signs that rounding may have cost an instance a root, or the digits of one.
//!
//! A lost pair of real roots leaves no trace among those that are found. So an instance is judged by how much its
//! stages amplify rounding errors.

use crate::lane::Lane;

/// The alarms of the precise pass, as multiples of those of the fast pass. Twice the working precision has sixteen more
/// digits to lose, and two are kept in reserve. The other two count a small pivot twice, and so rise faster.
const EXTENDED_CROWDING: f64 = 1e14;
const EXTENDED_GROWTH: f64 = 1e20;
/// A polynomial or a root that is this far off in the precise pass says that other roots may have been lost.
const EXTENDED_MISMATCH: f64 = 1e-3;
const EXTENDED_STEP: f64 = 3e-5;

/// The number of fields of [`Symptoms`].
pub const SYMPTOMS: usize = 5;

/// Each grows with the trouble, and is NaN for an instance that failed outright.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Symptoms<T> {
    /// How far the polynomial's terms cancel inside a cluster of its roots; see `Sturm::crowding`.
    pub crowding: T,
    /// The largest pivot of the template over the smallest, times the largest entry of the reduced template.
    pub growth: T,
    /// The product of those two.
    pub amplification: T,
    /// How far a change in the last digit of the action matrix moves the polynomial, relative to its value in a
    /// cluster. It is zero unless the plan `compares_polynomials`.
    pub mismatch: T,
    /// The largest relative error of a root before polishing.
    pub first_step: T,
}

impl<T> Symptoms<T> {
    /// Applies `change` to each.
    pub fn map<U>(self, change: impl Fn(T) -> U) -> Symptoms<U> {
        self.into_array().map(change).into()
    }

    /// In the order of the fields.
    pub fn into_array(self) -> [T; SYMPTOMS] {
        [self.crowding, self.growth, self.amplification, self.mismatch, self.first_step]
    }
}

impl<T> From<[T; SYMPTOMS]> for Symptoms<T> {
    fn from([crowding, growth, amplification, mismatch, first_step]: [T; SYMPTOMS]) -> Self {
        Self { crowding, growth, amplification, mismatch, first_step }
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
            crowding: self.crowding * EXTENDED_CROWDING,
            growth: self.growth * EXTENDED_GROWTH,
            amplification: self.amplification * EXTENDED_GROWTH,
            mismatch: EXTENDED_MISMATCH,
            first_step: EXTENDED_STEP,
        }
    }
}

impl<L: Lane> Symptoms<L> {
    /// The lanes where those that show before any root is found are within `alarms`.
    #[inline(always)]
    pub(super) fn are_within(&self, alarms: &Symptoms<f64>) -> L::Mask {
        self.crowding.at_most(L::splat(alarms.crowding))
            & self.growth.at_most(L::splat(alarms.growth))
            & self.amplification.at_most(L::splat(alarms.amplification))
            & self.mismatch.at_most(L::splat(alarms.mismatch))
    }
}
