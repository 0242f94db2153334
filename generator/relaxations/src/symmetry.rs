//! The group that renumbers points and swaps the further views, and its orbits on sets of equations.
//!
//! The canonical form of a set is its least image under the whole group, which has at most 5040
//! elements. To list all orbits, subsets are visited in ascending order with one bit each: the first
//! unmarked one is canonical, and marks its images.

use super::prior::Setting;
use super::relaxation::{Equation, Mask};

const BITS: usize = Mask::BITS as usize;

/// Each element as the image of every equation's bit.
pub struct Group {
    setting: Setting,
    elements: Vec<[u8; BITS]>,
}

/// A class of relaxations.
#[derive(Clone, Copy, Debug)]
pub struct Orbit {
    /// The dropped equations of the canonical representative.
    pub least: Mask,
    pub size: u64,
}

impl Group {
    pub fn new(setting: Setting) -> Self {
        let mut elements = Vec::new();
        for views in permutations(setting.views - 1) {
            for points in permutations(setting.points) {
                let mut element = [0; BITS];
                for old in Equation::all(setting) {
                    let new = Equation::new(views[old.view - 1] + 1, points[old.p], points[old.q]);
                    element[old.bit(setting)] = new.bit(setting) as u8;
                }
                elements.push(element);
            }
        }
        Self { setting, elements }
    }

    /// The image of `set` under each element.
    pub fn images(&self, set: Mask) -> impl Iterator<Item = Mask> {
        (self.elements.iter())
            .map(move |element| bits(set).fold(0, |image, bit| image | 1 << element[bit]))
    }

    pub fn canonical(&self, set: Mask) -> Mask {
        self.images(set).fold(set, Mask::min)
    }

    /// The orbits on the ways to drop the surplus equations, by ascending representative.
    pub fn orbits(&self) -> Vec<Orbit> {
        let (equations, dropped) = (self.setting.equations(), self.setting.surplus());
        let binomials = pascal();
        // The combinatorial number system: a subset's place among those of its size.
        let place =
            |set| bits(set).enumerate().map(|(k, bit)| binomials[bit][k + 1]).sum::<usize>();
        let subsets = binomials[equations][dropped];
        let mut marks = vec![0_u64; subsets.div_ceil(64)];
        let mut orbits = Vec::new();
        let mut set: Mask = (1 << dropped) - 1;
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

fn permutations(len: usize) -> Vec<Vec<usize>> {
    (0..len).fold(vec![Vec::new()], |shorter, last| {
        let insert = |order: &Vec<usize>, at| [&order[..at], &[last], &order[at..]].concat();
        shorter.iter().flat_map(|order| (0..=last).map(move |at| insert(order, at))).collect()
    })
}

#[cfg(test)]
mod tests {
    use minsolve_core::random::Rng;

    use super::*;

    fn setting(prior: &str, views: usize) -> Setting {
        Setting::new(prior.parse().unwrap(), views).unwrap()
    }

    /// The mean number of subsets that an element fixes: those made of whole cycles.
    fn burnside(group: &Group) -> usize {
        let (equations, size) = (group.setting.equations(), group.setting.surplus());
        let fixed = |element: &[u8; BITS]| {
            let mut ways = vec![0; size + 1];
            ways[0] = 1;
            for start in 0..equations {
                let next = |&bit: &usize| Some(element[bit] as usize).filter(|&bit| bit != start);
                let cycle: Vec<usize> = std::iter::successors(Some(start), next).collect();
                if cycle.iter().all(|&bit| bit >= start) {
                    (cycle.len()..=size).rev().for_each(|k| ways[k] += ways[k - cycle.len()]);
                }
            }
            ways[size]
        };
        group.elements.iter().map(fixed).sum::<usize>() / group.elements.len()
    }

    #[test]
    fn orbits_agree_with_burnsides_lemma_and_partition_the_subsets() {
        let three = ["11000", "ff000", "fg000", "ffuv0", "fguv0", "fguvs"].map(|p| setting(p, 3));
        let two = ["11000", "ff000", "fg000"].map(|prior| setting(prior, 2));
        for setting in three.into_iter().chain(two) {
            let group = Group::new(setting);
            let orbits = group.orbits();
            assert_eq!(orbits.len(), burnside(&group), "{setting:?}");
            let (n, k) = (setting.equations() as u64, setting.surplus() as u64);
            let subsets = (1..=k).fold(1, |total, i| total * (n + 1 - i) / i);
            assert_eq!(orbits.iter().map(|orbit| orbit.size).sum::<u64>(), subsets);
        }
    }

    #[test]
    fn two_view_classes_are_the_unlabelled_graphs() {
        // OEIS A008406: graphs with 5 vertices and 1 edge, 6 and 3, 7 and 6.
        let classes = |prior| Group::new(setting(prior, 2)).orbits().len();
        assert_eq!(["11000", "ff000", "fg000"].map(classes), [1, 5, 41]);
    }

    #[test]
    fn every_image_has_the_same_canonical_form() {
        let (group, mut rng) = (Group::new(setting("fguvs", 3)), Rng::new(1));
        for _ in 0..50 {
            let set = rng.below(1 << 30) as Mask;
            let image = group.images(set).nth(rng.below(1440)).unwrap();
            assert_eq!(image.count_ones(), set.count_ones());
            assert_eq!(group.canonical(image), group.canonical(set));
        }
    }
}
