//! A start system, and its file format.
//!
//! Version 1, little-endian: the magic `MSLVSTRT`; the version (u16); the [`Evidence`] (u8); the hash
//! of the system (u64); the number of solutions, of parameters, of unknowns and of roots (u32 each); the
//! parameters (pairs of f64); the roots (each a count of bytes, from 1 to 8, and pairs of that many
//! leading bytes of an f64); and an FNV-1a checksum of all that (u64). The tracker's first step corrects
//! the rounded roots.
//!
//! Version 2 has the [`FastStart`] before the checksum: the share found (f64), the number of anchors, and
//! their numbers (u32 each). A start system without one is written as version 1.

use std::ops::Range;

use super::number::Complex;
use super::path::Path;

const MAGIC: &[u8; 8] = b"MSLVSTRT";
const VERSION: u16 = 2;

/// Why the roots of a start system are believed to be all there are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Evidence {
    /// Independent runs kept finding different roots.
    Disagreeing = 1,
    /// Independent monodromy runs from sampled scenes found the same roots.
    Sampled = 2,
    /// Independent monodromy runs from made-up start pairs found the same roots.
    MadeUp = 3,
    /// Independent total-degree homotopies, each followed by monodromy, found the same roots.
    TotalDegree = 4,
    /// The same, but other paths ended at singular roots, which are not held.
    TotalDegreeWithSingular = 5,
}

/// Where the fast mode starts.
#[derive(Clone, Debug, PartialEq)]
pub struct FastStart {
    /// The numbers of the scenes that are anchors, best first.
    pub anchors: Vec<u32>,
    /// The share of the sample's scenes whose true root one path from them reaches.
    pub found: f64,
}

/// One generic instance with one root of each orbit of the symmetries.
#[derive(Clone, Debug, PartialEq)]
pub struct StartSystem {
    /// Identifies the equations that these are the roots of.
    pub hash: u64,
    /// Why there are no more.
    pub evidence: Evidence,
    /// The number of solutions of the problem, symmetric images included.
    pub solutions: usize,
    /// The instance.
    pub parameters: Vec<Complex>,
    /// Its roots, those likeliest to lead to a sample's truth first.
    pub roots: Vec<Vec<Complex>>,
    /// `None` if the sample gives no true roots.
    pub fast: Option<FastStart>,
}

impl StartSystem {
    /// The nearest number whose parts have only `precision` leading bytes.
    pub fn round(value: Complex, precision: usize) -> Complex {
        let dropped = 64 - 8 * precision;
        let round =
            |x: f64| f64::from_bits((x.to_bits() + (1 << dropped >> 1)) >> dropped << dropped);
        Complex::new(round(value.re), round(value.im))
    }

    /// The paths of these roots to `target`, numbered from 0.
    pub fn paths<'a>(&'a self, roots: Range<usize>, target: &'a [Complex]) -> Vec<Path<'a>> {
        let path =
            |(id, root): (usize, &'a Vec<Complex>)| Path::new(id, root, &self.parameters, target);
        self.roots[roots].iter().enumerate().map(path).collect()
    }

    /// The file's contents. Nothing is lost: a root takes fewer bytes if it was rounded to them.
    pub fn encode(&self) -> Vec<u8> {
        let mut bytes = MAGIC.to_vec();
        bytes.extend(if self.fast.is_some() { VERSION } else { 1 }.to_le_bytes());
        bytes.push(self.evidence as u8);
        bytes.extend(self.hash.to_le_bytes());
        let unknowns = self.roots.first().map_or(0, Vec::len);
        for count in [self.solutions, self.parameters.len(), unknowns, self.roots.len()] {
            bytes.extend((count as u32).to_le_bytes());
        }
        write(&mut bytes, &self.parameters, 8);
        for root in &self.roots {
            let exact = |&kept: &usize| root.iter().all(|&x| Self::round(x, kept) == x);
            let kept = (1..8).find(exact).unwrap_or(8);
            bytes.push(kept as u8);
            write(&mut bytes, root, kept);
        }
        if let Some(FastStart { anchors, found }) = &self.fast {
            bytes.extend(found.to_le_bytes());
            bytes
                .extend([anchors.len() as u32].iter().chain(anchors).flat_map(|n| n.to_le_bytes()));
        }
        bytes.extend(checksum(&bytes).to_le_bytes());
        bytes
    }

    /// Reads a file's contents, or says what is wrong with them.
    pub fn decode(bytes: &[u8]) -> Result<Self, String> {
        let mut reader = Reader(bytes.strip_prefix(MAGIC).ok_or("it is not a start system")?);
        let version = reader.whole(2)?;
        if !(1..=VERSION.into()).contains(&version) {
            return Err(format!(
                "it has format version {version}, and this release reads up to version {VERSION}"
            ));
        }
        let (body, sum) = bytes.split_last_chunk().ok_or(DAMAGED)?;
        if checksum(body) != u64::from_le_bytes(*sum) {
            return Err(DAMAGED.into());
        }
        use Evidence::*;
        let kinds = [Disagreeing, Sampled, MadeUp, TotalDegree, TotalDegreeWithSingular];
        let kind = reader.whole(1)?;
        let evidence = kinds.into_iter().find(|&own| own as u64 == kind).ok_or(DAMAGED)?;
        let hash = reader.whole(8)?;
        let mut count = || reader.whole(4).map(|count| count as usize);
        let (solutions, parameters, unknowns, roots) = (count()?, count()?, count()?, count()?);
        let parameters = reader.numbers(parameters, 8)?;
        let root = |_| match reader.whole(1)? {
            kept @ 1..=8 if unknowns > 0 => reader.numbers(unknowns, kept as usize),
            _ => Err(DAMAGED),
        };
        let roots = (0..roots).map(root).collect::<Result<_, _>>()?;
        let fast = (version > 1).then(|| reader.fast_start()).transpose()?;
        if reader.0 != sum {
            return Err(DAMAGED.into());
        }
        Ok(Self { hash, evidence, solutions, parameters, roots, fast })
    }
}

const DAMAGED: &str = "it is damaged or cut short";

struct Reader<'a>(&'a [u8]);

impl Reader<'_> {
    fn whole(&mut self, bytes: usize) -> Result<u64, &'static str> {
        let own = self.0.split_off(..bytes).ok_or(DAMAGED)?;
        Ok(own.iter().rev().fold(0, |value, &byte| value << 8 | u64::from(byte)))
    }

    fn fast_start(&mut self) -> Result<FastStart, &'static str> {
        let (found, count) = (f64::from_bits(self.whole(8)?), self.whole(4)?);
        let anchors = (0..count).map(|_| self.whole(4).map(|number| number as u32));
        let anchors = anchors.collect::<Result<_, _>>()?;
        (0.0..=1.0).contains(&found).then_some(FastStart { anchors, found }).ok_or(DAMAGED)
    }

    fn numbers(&mut self, count: usize, bytes: usize) -> Result<Vec<Complex>, &'static str> {
        let mut part = || {
            let value = f64::from_bits(self.whole(bytes)? << (64 - 8 * bytes));
            value.is_finite().then_some(value).ok_or(DAMAGED)
        };
        (0..count).map(|_| Ok(Complex::new(part()?, part()?))).collect()
    }
}

fn write(bytes: &mut Vec<u8>, values: &[Complex], kept: usize) {
    for part in values.iter().flat_map(|value| [value.re, value.im]) {
        bytes.extend(&part.to_le_bytes()[8 - kept..]);
    }
}

fn checksum(bytes: &[u8]) -> u64 {
    let mix = |hash: u64, &byte: &u8| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01B3);
    bytes.iter().fold(0xCBF2_9CE4_8422_2325, mix)
}
