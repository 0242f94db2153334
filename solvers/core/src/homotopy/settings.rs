//! How closely paths are followed, for each of the tracker's uses.
//!
//! Most paths are well conditioned, and two Newton steps of which the second is much smaller show that
//! all is well. A few pass through a narrow, curved valley of near-roots. Newton's updates do not shrink
//! steadily there and the residual drowns in rounding, so those paths go on with extended residuals
//! and more corrections, and a step counts only if they converge outright.

use super::newton::Arithmetic;
use super::system::ORDER;

/// The tracker's tolerances and limits. Sizes are relative, unknown by unknown.
#[derive(Clone, Copy, Debug)]
pub struct Settings {
    /// The highest Taylor coefficient of the predictor, from 3 to [`ORDER`].
    pub order: usize,
    /// Newton steps after each prediction; at least 2.
    pub corrections: u32,
    /// The largest Newton update.
    pub prediction: f64,
    /// The largest ratio of the last update to the one before.
    pub contraction: f64,
    /// The largest last update at the end point.
    pub accuracy: f64,
    /// The smallest step, as a share of what remains.
    pub min_step: f64,
    /// The smallest step, as a share of the distance to the nearest singularity. Less is crawling.
    pub min_share: f64,
    /// The most steps, accepted or not.
    pub max_steps: u32,
    /// A last update under this is taken for rounding error, which says nothing of convergence.
    pub noise: f64,
    /// How Newton steps are computed.
    pub arithmetic: Arithmetic,
    /// Whether to drop imaginary parts, for real segments from real roots.
    pub real: bool,
}

impl Settings {
    /// For the first attempt at a path. Jumps are rare at these tolerances, and show as two paths with one
    /// end; tighter ones cost a tenth more steps for each factor of three.
    pub const QUICK: Self = Self {
        order: ORDER,
        corrections: 2,
        prediction: 0.1,
        contraction: 0.15,
        accuracy: 1e-6,
        min_step: 1e-10,
        min_share: 1e-2,
        max_steps: 450,
        noise: 1e-6,
        arithmetic: Arithmetic::Plain,
        real: false,
    };

    /// For a path that may have jumped, or must not. Its extended residuals leave so little noise that it
    /// also keeps apart roots that cluster far from the origin.
    pub const CAREFUL: Self = Self {
        prediction: 3e-3,
        contraction: 0.03,
        accuracy: 1e-7,
        noise: 1e-13,
        arithmetic: Arithmetic::Extended,
        ..Self::QUICK
    };

    /// For the fast mode, which drops a path as soon as it gets hard, and does not mind a jump. Its ends
    /// are not polished, so they have to be accurate.
    pub const REAL: Self = Self {
        order: 3,
        accuracy: 1e-8,
        prediction: 0.3,
        contraction: 0.5,
        min_step: 5e-3,
        max_steps: 28,
        real: true,
        ..Self::QUICK
    };

    const VALLEY: Self = Self {
        corrections: 8,
        prediction: 0.03,
        contraction: 0.0,
        min_step: 1e-14,
        min_share: 1e-3,
        max_steps: 300,
        noise: 1e-10,
        ..Self::CAREFUL
    };

    /// What a lost path goes on with, in turn. Full extended precision is slow, so it gets just enough
    /// steps for the worst stretch. Pivoting is for inputs that zero a fixed pivot.
    pub const FALLBACKS: [Self; 4] = [
        Self::VALLEY,
        Self {
            corrections: 6,
            noise: 1e-13,
            max_steps: 40,
            arithmetic: Arithmetic::Precise,
            ..Self::VALLEY
        },
        Self::VALLEY,
        Self { corrections: 4, max_steps: 100, arithmetic: Arithmetic::Pivoted, ..Self::VALLEY },
    ];
}
