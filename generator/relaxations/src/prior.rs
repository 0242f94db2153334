//! Calibration priors: which entries of `K = [[f, s, u], [0, g, v], [0, 0, 1]]` are unknown.
//!
//! With `k` unknown intrinsics, `M` views of `N` points have `M N - 1 + k` unknowns and
//! `(M - 1) C(N, 2)` distance equations, of which at most `3 N - 6` per further view are
//! independent. A setting takes the smallest `N` at which the independent ones suffice.

use std::fmt;
use std::str::FromStr;

use minsolve_graph::error::{Error, Result};

const NOTATION: &str = "a prior is five characters for f, g, u, v, s in that order. The letter \
    means unknown; 1 (focal lengths) or 0 (the others) means known; f in second place means g = f. \
    ff000 is one unknown focal length, fguv0 zero skew, fguvs nothing known, 11000 calibrated";

/// The two focal lengths, as a prior spells them. `1f` would only be `11` again.
const FOCAL_SPELLINGS: [&str; 5] = ["fg", "f1", "1g", "ff", "11"];

/// Two views have one fundamental matrix, whose 7 degrees of freedom exceed a pose's 5 by this.
const MOST_TWO_VIEW_INTRINSICS: usize = 2;

/// One entry of the calibration matrix.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Intrinsic {
    F,
    G,
    U,
    V,
    S,
}

impl Intrinsic {
    const ALL: [Self; 5] = [Self::F, Self::G, Self::U, Self::V, Self::S];

    pub fn letter(self) -> char {
        ['f', 'g', 'u', 'v', 's'][self as usize]
    }
}

/// What is known of the calibration that all views share.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Prior([char; 5]);

impl Prior {
    /// All 40 priors, from `fguvs` to `11000`.
    pub fn all() -> impl Iterator<Item = Self> {
        FOCAL_SPELLINGS.into_iter().flat_map(|focal| {
            ["uvs", "uv0", "u0s", "u00", "0vs", "0v0", "00s", "000"]
                .into_iter()
                .filter_map(move |rest| format!("{focal}{rest}").parse().ok())
        })
    }

    /// Whether `intrinsic` is an unknown of its own.
    pub fn has(self, intrinsic: Intrinsic) -> bool {
        self.0[intrinsic as usize] == intrinsic.letter()
    }

    /// Whether `g = f`.
    pub fn has_square_pixels(self) -> bool {
        self.0[1] == 'f'
    }

    pub fn unknowns(self) -> Vec<Intrinsic> {
        Intrinsic::ALL.into_iter().filter(|&intrinsic| self.has(intrinsic)).collect()
    }

    /// What stands for `intrinsic` in K: a letter, `1` or `0`.
    pub fn entry(self, intrinsic: Intrinsic) -> char {
        self.0[intrinsic as usize]
    }
}

impl FromStr for Prior {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let refuse = |why: String| {
            Error::new(format!("`{}` is not a prior: {why}", text.escape_debug())).help(NOTATION)
        };
        let characters: [char; 5] = (text.chars().collect::<Vec<_>>().try_into())
            .map_err(|all: Vec<char>| refuse(format!("it has {} characters, not 5", all.len())))?;
        let choices = ["f or 1", "g, f or 1", "u or 0", "v or 0", "s or 0"];
        for (place, (&found, allowed)) in
            characters.iter().zip(["f1", "gf1", "u0", "v0", "s0"]).enumerate()
        {
            if !allowed.contains(found) {
                let (number, found) = (place + 1, found.escape_debug());
                let wanted = choices[place];
                return Err(refuse(format!(
                    "character {number} is `{found}` and must be {wanted}"
                )));
            }
        }
        if let Some(rest) = text.strip_prefix("1f") {
            return Err(refuse(format!("g = f with f known is written 11{rest}")));
        }
        Ok(Self(characters))
    }
}

impl fmt::Display for Prior {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&String::from_iter(self.0))
    }
}

/// A prior and a number of views, with the fewest points that can determine it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Setting {
    pub prior: Prior,
    pub views: usize,
    pub points: usize,
}

impl Setting {
    pub fn new(prior: Prior, views: usize) -> Result<Self> {
        let intrinsics = prior.unknowns().len();
        let points = match (views, intrinsics) {
            (2, ..=MOST_TWO_VIEW_INTRINSICS) => 5 + intrinsics,
            (2, _) => {
                return Err(Error::new(format!(
                    "two views cannot determine the {intrinsics} unknown intrinsics of {prior}: \
                     their fundamental matrix has 7 degrees of freedom and the pose takes 5, which \
                     leaves {MOST_TWO_VIEW_INTRINSICS} however many points there are"
                ))
                .help("use three views, or a prior with at most two unknowns, such as ff000"));
            }
            (3, ..=1) => 4,
            (3, ..=4) => 5,
            (3, _) => 6,
            _ => {
                return Err(Error::new(format!("relaxations have 2 or 3 views, not {views}"))
                    .help("one view says nothing of K, and three determine all of it"));
            }
        };
        Ok(Self { prior, views, points })
    }

    /// Every prior that `views` views can determine.
    pub fn all(views: usize) -> impl Iterator<Item = Self> {
        Prior::all().filter_map(move |prior| Self::new(prior, views).ok())
    }

    /// All depths but the one that fixes the scale, and the intrinsics.
    pub fn unknowns(self) -> usize {
        self.views * self.points - 1 + self.prior.unknowns().len()
    }

    pub fn equations(self) -> usize {
        (self.views - 1) * self.points * (self.points - 1) / 2
    }

    /// How many equations a relaxation leaves out.
    pub fn surplus(self) -> usize {
        self.equations() - self.unknowns()
    }
}
