//! Signs that rounding may have cost an instance a root, or the digits of one.
//!
//! A lost pair of real roots leaves no trace among those that are found. So an instance is judged by how much its
//! stages amplify rounding errors, by measures that cost next to nothing.

use crate::lane::Lane;

/// Twice the working precision has sixteen more digits to lose; two are kept in reserve.
const EXTENDED_CROWDING: f64 = 1e14;
/// The amplification counts a small pivot twice, and so rises faster than digits are lost.
const EXTENDED_AMPLIFICATION: f64 = 1e20;
/// A root that was this far off before polishing says that others may have been lost altogether.
const EXTENDED_STEP: f64 = 1e-5;

/// The number of fields of [`Symptoms`].
pub const SYMPTOMS: usize = 3;

/// Each grows with the trouble, and is NaN for an instance that failed outright.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Symptoms<T> {
    /// How far the polynomial's terms cancel inside a cluster of its roots; see `Sturm::crowding`.
    pub crowding: T,
    /// That, times the largest pivot of the template over the smallest, times the largest entry of the reduced template.
    pub amplification: T,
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
        [self.crowding, self.amplification, self.first_step]
    }
}

impl<T> From<[T; SYMPTOMS]> for Symptoms<T> {
    fn from([crowding, amplification, first_step]: [T; SYMPTOMS]) -> Self {
        Self { crowding, amplification, first_step }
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
            amplification: self.amplification * EXTENDED_AMPLIFICATION,
            first_step: EXTENDED_STEP,
        }
    }
}

impl<L: Lane> Symptoms<L> {
    /// The lanes where those that show before any root is found are within `alarms`.
    #[inline(always)]
    pub(super) fn are_within(&self, alarms: &Symptoms<f64>) -> L::Mask {
        self.crowding.at_most(L::splat(alarms.crowding))
            & self.amplification.at_most(L::splat(alarms.amplification))
    }
}
