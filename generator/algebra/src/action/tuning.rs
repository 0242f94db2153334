//! A plan's pivoting and precision. They decide how often an instance has to be retried, and not whether it is: the check is
//! the same for every solver.

use std::num::NonZeroU32;

use minsolve_core::action;
use serde::{Deserialize, Serialize};

/// The pivoting thresholds that are tried.
pub(super) const THRESHOLDS: [u32; 3] = [256, 16, 2];
/// For the Hessenberg form. The first all but never swaps, which keeps the rows within chains empty.
pub(super) const HESSENBERG_THRESHOLDS: [u32; 4] = [1 << 20, 1 << 10, 16, 2];
/// Until it is tuned, a template with more rows than this pivots more strictly.
const MOST_ROWS_FOR_LOOSE: usize = 60;
/// From this degree on the Sturm sequence is always precise. The pairs that it would lose are too rare for a trial to show.
pub(super) const PRECISE_DEGREE: usize = 25;
/// With so few chains, the Hessenberg form seldom needs pivots.
const FEW_CHAINS: usize = 5;

/// The fields are those of `Layout`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Tuning {
    pub threshold: NonZeroU32,
    #[serde(default)]
    pub hessenberg_threshold: u32,
    /// A record that was tuned for the error indicators of earlier releases lacks it, and is tuned again.
    #[serde(default)]
    pub precision: Option<Precision>,
}

/// How the first attempt forms its polynomial, from the fastest way to the most accurate. The first two are programs, and the
/// others are the core's `Precision`.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Precision {
    Minors,
    Unpivoted,
    Working,
    Chain,
    Polynomial,
}

impl Tuning {
    pub(super) fn first_guess(rows: usize, degree: usize, chains: usize) -> Self {
        Self {
            threshold: whole(THRESHOLDS[usize::from(rows > MOST_ROWS_FOR_LOOSE)]),
            hessenberg_threshold: HESSENBERG_THRESHOLDS[2],
            precision: Some(if degree >= PRECISE_DEGREE {
                Precision::Chain
            } else if chains <= FEW_CHAINS {
                Precision::Unpivoted
            } else {
                Precision::Working
            }),
        }
    }

    pub(super) fn swaps_in_hessenberg(&self) -> bool {
        self.hessenberg_threshold < HESSENBERG_THRESHOLDS[1]
    }

    pub(super) fn precision(&self) -> action::Precision {
        match self.precision {
            None | Some(Precision::Minors | Precision::Unpivoted | Precision::Working) => {
                action::Precision::Working
            }
            Some(Precision::Chain) => action::Precision::Chain,
            Some(Precision::Polynomial) => action::Precision::Polynomial,
        }
    }
}

pub(super) fn whole(threshold: u32) -> NonZeroU32 {
    threshold.try_into().unwrap_or(NonZeroU32::MIN)
}
