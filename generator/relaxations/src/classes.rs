//! All classes of a setting, with their minimality, grouped into families of equal solution count.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::jacobian::{Freedom, Jacobian};
use super::prior::Setting;
use super::relaxation::{Mask, Relaxation};
use super::rigidity::unimplied;
use super::symmetry::renumberings;
use minsolve_algebra::algebra::permutations::Group;
use minsolve_core::sorting::Sort;
use minsolve_graph::error::{Error, Result};

/// Relaxations that differ only by renumbering points or swapping the further views.
#[derive(Clone, Debug)]
pub struct Class {
    /// Counted from 1, by ascending canonical form.
    pub number: usize,
    pub representative: Relaxation,
    pub orbit_size: u64,
    pub kind: Kind,
}

#[derive(Clone, Debug)]
pub enum Kind {
    /// With its index in [`Classes::families`].
    Minimal {
        family: usize,
    },
    Undetermined(Freedom),
}

impl Class {
    pub fn family(&self) -> Option<usize> {
        match self.kind {
            Kind::Minimal { family } => Some(family),
            Kind::Undetermined(_) => None,
        }
    }
}

/// The classification of one setting.
pub struct Classes {
    pub setting: Setting,
    pub all: Vec<Class>,
    /// The indices of the minimal classes that share a rigidity closure, and so a solution count.
    /// The most rigid family comes first, since a flex multiplies the solutions. Within a family, the
    /// class that measures the fewest pairs in the first view does, since it costs least to evaluate.
    pub families: Vec<Vec<usize>>,
    group: Group,
    jacobian: Jacobian,
}

impl Classes {
    pub fn new(setting: Setting) -> Result<Self> {
        let (group, jacobian) = (renumberings(setting), Jacobian::new(setting)?);
        let mut all = Vec::new();
        let mut by_closure = BTreeMap::<Mask, Vec<usize>>::new();
        for (index, orbit) in group.orbits(setting.surplus()).into_iter().enumerate() {
            let representative = Relaxation { setting, dropped: orbit.least };
            let kind =
                jacobian.freedom(representative).map(Kind::Undetermined).unwrap_or_else(|| {
                    by_closure
                        .entry(group.canonical(unimplied(representative)))
                        .or_default()
                        .push(index);
                    Kind::Minimal { family: 0 }
                });
            all.push(Class { number: index + 1, representative, orbit_size: orbit.size, kind });
        }
        let mut families: Vec<_> = by_closure.into_iter().collect();
        families.order_by_key(|&(dropped, _)| {
            let closure = Relaxation { setting, dropped };
            // One rigid view does not make up for a loose one, hence the product.
            let tetrahedra = (1..setting.views).map(|view| 1 + closure.tetrahedra(view));
            (Reverse(tetrahedra.product::<usize>()), Reverse(closure.unused_pairs()))
        });
        let mut families: Vec<Vec<usize>> = families.into_iter().map(|(_, f)| f).collect();
        for (family, members) in families.iter_mut().enumerate() {
            members.order_by_key(|&index| Reverse(all[index].representative.unused_pairs()));
            members.iter().for_each(|&index| all[index].kind = Kind::Minimal { family });
        }
        Ok(Self { setting, all, families, group, jacobian })
    }

    pub fn minimal(&self) -> impl Iterator<Item = &Class> {
        self.all.iter().filter(|class| class.family().is_some())
    }

    pub fn subsets(&self) -> u64 {
        self.all.iter().map(|class| class.orbit_size).sum()
    }

    pub fn minimal_subsets(&self) -> u64 {
        self.minimal().map(|class| class.orbit_size).sum()
    }

    /// The class that stands for a family.
    pub fn first_of(&self, family: usize) -> &Class {
        &self.all[self.families[family][0]]
    }

    pub fn numbered(&self, number: usize) -> Result<&Class> {
        number.checked_sub(1).and_then(|index| self.all.get(index)).ok_or_else(|| {
            let (prior, classes) = (self.setting.prior, self.all.len());
            Error::new(format!("{prior} has no class {number}: they run from 1 to {classes}"))
        })
    }

    /// The class of a square relaxation of this setting, however its points are numbered.
    pub fn containing(&self, relaxation: Relaxation) -> &Class {
        let least = self.group.canonical(relaxation.dropped);
        &self.all[self.all.partition_point(|class| class.representative.dropped < least)]
    }

    /// The class of `relaxation`, described with its numbering of points and views.
    pub fn represented_by(&self, relaxation: Relaxation) -> Class {
        let class = self.containing(relaxation).clone();
        let kind = self.jacobian.freedom(relaxation).map_or(class.kind, Kind::Undetermined);
        Class { representative: relaxation, kind, ..class }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn classes(prior: &str, views: usize) -> Classes {
        Classes::new(Setting::new(prior.parse().unwrap(), views).unwrap()).unwrap()
    }

    fn class(classes: &Classes, labels: &str) -> Class {
        classes.represented_by(Relaxation::parse(classes.setting, labels).unwrap())
    }

    #[test]
    fn five_points_are_minimal_exactly_when_no_view_keeps_all_ten_pairs() {
        // Ten distances of five points satisfy the Cayley-Menger relation.
        for (prior, subsets) in [("fguv0", 10 * 10), ("ffuv0", 2 * 10 * 45)] {
            assert_eq!(classes(prior, 3).minimal_subsets(), subsets);
        }
    }

    #[test]
    fn minimality_and_family_are_those_of_every_member_of_the_orbit() {
        let classes = classes("fg000", 3);
        for class in &classes.all {
            let closure = |relaxation| classes.group.canonical(unimplied(relaxation));
            for dropped in classes.group.images(class.representative.dropped).step_by(37) {
                let member = Relaxation { dropped, ..class.representative };
                assert_eq!(classes.containing(member).number, class.number);
                assert_eq!(classes.jacobian.freedom(member).is_none(), class.family().is_some());
                assert_eq!(closure(member), closure(class.representative));
            }
        }
    }

    #[test]
    fn a_point_with_no_equation_in_a_view_has_a_free_depth_there() {
        let classes = classes("fg000", 3);
        let Kind::Undetermined(freedom) = &class(&classes, "2:15 2:25 2:35 2:45").kind else {
            panic!("not minimal");
        };
        assert_eq!((freedom.dimension, &freedom.unknowns[..]), (1, &["d[2,5]".to_string()][..]));
    }

    #[test]
    fn families_tell_rigid_views_hinges_and_wheels_apart() {
        assert_eq!(classes("fguv0", 3).families.len(), 1);
        assert_eq!(classes("fg000", 2).families.len(), 1);
        let classes = classes("ffuv0", 3);
        let family = |labels| class(&classes, labels).family();
        assert_eq!(classes.families.len(), 2);
        assert_eq!(["2:45 3:45 3:35", "2:12 3:45 3:35"].map(family), [Some(0); 2]);
        assert_eq!(family("2:45 3:45 3:12"), Some(1));
    }
}
