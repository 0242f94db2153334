//! Which entries of `K = [[f, s, u], [0, g, v], [0, 0, 1]]` are unknown, in five characters.

use std::fmt;
use std::str::FromStr;

use crate::error::Error;

/// Which intrinsics are unknown. Parse one from its five characters, for `fx`, `fy`, `cx`, `cy` and
/// the skew: `f`, `g`, `u`, `v` and `s` mean unknown, `1` and `0` known, and a second `f` means
/// that `fy / fx` is known. The default is `ffuv0`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Prior {
    /// In the order `fx`, `fy`, `cx`, `cy`, skew.
    pub(crate) unknown: [bool; 5],
    /// Both focal lengths are unknown, and their ratio is known.
    pub(crate) tied: bool,
}

const UNKNOWN: [char; 5] = ['f', 'g', 'u', 'v', 's'];
const KNOWN: [char; 5] = ['1', '1', '0', '0', '0'];

impl Prior {
    pub(crate) const KNOWN: Self = Self { unknown: [false; 5], tied: false };
    pub(crate) const FF000: Self = Self { unknown: [true, true, false, false, false], tied: true };
    pub(crate) const FFUV0: Self = Self { unknown: [true, true, true, true, false], tied: true };
    pub(crate) const FGUV0: Self = Self { tied: false, ..Self::FFUV0 };
    pub(crate) const FGUVS: Self = Self { unknown: [true; 5], tied: false };

    /// The number of independent unknowns.
    pub(crate) fn count(self) -> usize {
        self.unknown.iter().filter(|&&unknown| unknown).count() - usize::from(self.tied)
    }

    /// Whether every camera that `other` allows is allowed by `self`.
    pub(crate) fn contains(self, other: Self) -> bool {
        let focal_known = !other.unknown[0] && !other.unknown[1];
        (0..5).all(|i| self.unknown[i] || !other.unknown[i])
            && (!self.tied || other.tied || focal_known)
    }
}

impl Default for Prior {
    fn default() -> Self {
        Self::FFUV0
    }
}

impl FromStr for Prior {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let refuse = |why: String| {
            Error::invalid(format!("{text:?} is not a prior: {why}")).help(
                "write five characters for fx, fy, cx, cy and skew: f, g, u, v, s when unknown, \
                 1, 1, 0, 0, 0 when known, and ff for one shared focal length; \
                 for example ff000, ffuv0, fguv0 or fguvs",
            )
        };
        let characters: Vec<char> = text.trim().to_lowercase().chars().collect();
        if characters.len() != 5 {
            return Err(refuse(format!("it has {} characters", characters.len())));
        }
        let tied = characters[..2] == ['f', 'f'];
        let mut unknown = [true; 5];
        for (i, &character) in characters.iter().enumerate().skip(if tied { 2 } else { 0 }) {
            unknown[i] = character == UNKNOWN[i];
            if !unknown[i] && character != KNOWN[i] {
                let (place, letter, digit) = (i + 1, UNKNOWN[i], KNOWN[i]);
                return Err(refuse(format!("character {place} must be {letter} or {digit}")));
            }
        }
        Ok(Self { unknown, tied })
    }
}

impl fmt::Display for Prior {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let character = |i: usize| match self.unknown[i] {
            true if i == 1 && self.tied => 'f',
            true => UNKNOWN[i],
            false => KNOWN[i],
        };
        f.pad(&(0..5).map(character).collect::<String>())
    }
}
