//! The attempts that an instance gets before the rescue. All run the same pass, and end in the same check.

/// How a pass forms its candidates.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Attempt {
    /// In the working precision.
    Working,
    /// Likewise, with a second template. The instance has shown itself to be hard, so errors need a wider margin.
    Second,
    /// In twice the working precision.
    Extended,
    /// Likewise, from the template of a nearby instance. A rig whose rays share origins has a singular one in every frame,
    /// for a curve of false roots. Those fail `keep`, so here a candidate that does needs no root to account for it.
    Nearby,
}

impl Attempt {
    /// The share of the usual errors that it tolerates.
    #[inline(always)]
    pub fn tolerance(self) -> f64 {
        if self == Attempt::Second { 0.1 } else { 1.0 }
    }
}
