//! The group that renumbers points and swaps the further views, as it acts on sets of equations. It has at most 5040 elements.

use minsolve_algebra::algebra::permutations::{BITS, Group};

use super::prior::Setting;
use super::relaxation::Equation;

pub fn renumberings(setting: Setting) -> Group {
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
    Group { bits: setting.equations(), elements }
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
    fn burnside(group: &Group, size: usize) -> usize {
        let equations = group.bits;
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
            let group = renumberings(setting);
            let orbits = group.orbits(setting.surplus());
            assert_eq!(orbits.len(), burnside(&group, setting.surplus()), "{setting:?}");
            let (n, k) = (setting.equations() as u64, setting.surplus() as u64);
            let subsets = (1..=k).fold(1, |total, i| total * (n + 1 - i) / i);
            assert_eq!(orbits.iter().map(|orbit| orbit.size).sum::<u64>(), subsets);
        }
    }

    #[test]
    fn two_view_classes_are_the_unlabelled_graphs() {
        // OEIS A008406: graphs with 5 vertices and 1 edge, 6 and 3, 7 and 6.
        let classes = |prior| {
            let setting = setting(prior, 2);
            renumberings(setting).orbits(setting.surplus()).len()
        };
        assert_eq!(["11000", "ff000", "fg000"].map(classes), [1, 5, 41]);
    }

    #[test]
    fn every_image_has_the_same_canonical_form() {
        let (group, mut rng) = (renumberings(setting("fguvs", 3)), Rng::new(1));
        for _ in 0..50 {
            let set = rng.below(1 << 30) as u32;
            let image = group.images(set).nth(rng.below(1440)).unwrap();
            assert_eq!(image.count_ones(), set.count_ones());
            assert_eq!(group.canonical(image), group.canonical(set));
        }
    }
}
