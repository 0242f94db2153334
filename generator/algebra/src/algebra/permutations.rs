//! A group of permutations, and its orbits on sets.
//!
//! The canonical form of a set is its least image under the whole group. To list all orbits, subsets are visited in
//! ascending order with one bit each: the first unmarked one is canonical, and marks its images.

/// A set, with a bit for each member.
type Mask = u32;

pub const BITS: usize = Mask::BITS as usize;

pub struct Group {
    /// The number of things that are permuted.
    pub bits: usize,
    /// Each as the image of every bit.
    pub elements: Vec<[u8; BITS]>,
}

#[derive(Clone, Copy, Debug)]
pub struct Orbit {
    /// Its canonical representative.
    pub least: Mask,
    pub size: u64,
}

impl Group {
    /// The image of `set` under each element.
    pub fn images(&self, set: Mask) -> impl Iterator<Item = Mask> {
        (self.elements.iter())
            .map(move |element| bits(set).fold(0, |image, bit| image | 1 << element[bit]))
    }

    pub fn canonical(&self, set: Mask) -> Mask {
        self.images(set).fold(set, Mask::min)
    }

    /// The orbits on the subsets of this `size`, by ascending representative.
    pub fn orbits(&self, size: usize) -> Vec<Orbit> {
        let binomials = pascal();
        // The combinatorial number system: a subset's place among those of its size.
        let place =
            |set| bits(set).enumerate().map(|(k, bit)| binomials[bit][k + 1]).sum::<usize>();
        let subsets = binomials[self.bits][size];
        let mut marks = vec![0_u64; subsets.div_ceil(64)];
        let mut orbits = Vec::new();
        let mut set: Mask = (1 << size) - 1;
        for index in 0..subsets {
            if index > 0 {
                set = next_of_same_size(set);
            }
            if marks[index / 64] >> (index % 64) & 1 == 1 {
                continue;
            }
            let mut size = 0;
            for image in self.images(set).map(place) {
                size += !marks[image / 64] >> (image % 64) & 1;
                marks[image / 64] |= 1 << (image % 64);
            }
            orbits.push(Orbit { least: set, size });
        }
        orbits
    }
}

/// The positions of the ones, ascending.
fn bits(mut set: Mask) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let bit = (set != 0).then(|| set.trailing_zeros() as usize);
        set &= set.wrapping_sub(1);
        bit
    })
}

/// Carries the lowest run of ones up by one place, and moves what is left of it to the bottom.
fn next_of_same_size(set: Mask) -> Mask {
    let carried = set + (1 << set.trailing_zeros());
    carried | ((set ^ carried) >> 2 >> set.trailing_zeros())
}

/// `C(n, k)` at `[n][k]`.
fn pascal() -> [[usize; BITS]; BITS] {
    let mut table = [[0; BITS]; BITS];
    for n in 0..BITS {
        table[n][0] = 1;
        for k in 1..=n {
            table[n][k] = table[n - 1][k - 1] + table[n - 1][k];
        }
    }
    table
}
