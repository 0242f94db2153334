//! Symmetries that multiply the variables by signs, or by the roots of unity of a [`Cycle`].
//!
//! A flip is a symmetry when all terms of each equation change sign together, which is linear algebra
//! modulo 2. A template then needs only monomials that no flip changes, and has one eigenvalue per orbit.
//! Each generator has a *pivot* variable that it alone moves and that vanishes at no root. The pivots
//! are recovered as roots of their powers, and the other variables from their products with the pivots.

use serde::{Deserialize, Serialize};

use super::cycle::Cycle;
use super::monomial::{Monomial, Variables, members};
use super::system::System;

/// One generator of a group of symmetries.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Flip {
    pub pivot: usize,
    /// The negated variables, one bit each. Of a cycle, those that its half turn negates, if it has one.
    pub negated: Variables,
    /// If there is one, it is the only generator.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub cycle: Option<Cycle>,
}

impl Flip {
    pub fn order(&self) -> i16 {
        self.cycle.map_or(2, |cycle| cycle.order)
    }

    /// It multiplies `monomial` by this power of a root of unity, from 0 to under its order.
    pub fn weight(&self, monomial: &Monomial) -> i16 {
        match &self.cycle {
            Some(cycle) => cycle.weight(monomial),
            None => monomial.is_odd_in(self.negated).into(),
        }
    }

    /// Whether it changes other variables than its pivot.
    pub fn moves_others(&self) -> bool {
        self.cycle.map_or(self.negated, |cycle| cycle.weights.support()) != 1 << self.pivot
    }

    fn pivot_to(&self, exponent: i16) -> Monomial {
        Monomial::variable(self.pivot).pow(exponent)
    }
}

/// Which symmetries a template divides out.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Group {
    Trivial,
    Signs,
    RootsOfUnity,
}

impl Group {
    pub fn of(flips: &[Flip]) -> Self {
        match flips.first() {
            None => Self::Trivial,
            Some(Flip { cycle: None, .. }) => Self::Signs,
            Some(_) => Self::RootsOfUnity,
        }
    }

    /// Generators of a largest group of this kind whose pivots are among `invertible`.
    pub fn find(self, system: &System, invertible: Variables) -> Vec<Flip> {
        match self {
            Self::Trivial => Vec::new(),
            Self::Signs => signs(system, invertible),
            Self::RootsOfUnity => {
                let found =
                    Cycle::find(&ratios(system).collect::<Vec<_>>(), system.variables, invertible);
                let flip = |(pivot, cycle): (usize, Cycle)| Flip {
                    pivot,
                    negated: cycle.negated(),
                    cycle: Some(cycle),
                };
                found.map(flip).into_iter().collect()
            }
        }
    }
}

/// The number of roots in an orbit.
pub fn order(flips: &[Flip]) -> usize {
    flips.iter().map(|flip| flip.order() as usize).product()
}

/// Each term over the first of its polynomial. A symmetry changes none of these.
fn ratios(system: &System) -> impl Iterator<Item = Monomial> {
    let polynomials = system.equations.iter().chain(&system.nonzero).chain(&system.unknowns);
    polynomials.flat_map(|terms| terms.iter().map(|term| term.monomial / terms[0].monomial))
}

fn signs(system: &System, invertible: Variables) -> Vec<Flip> {
    let mut generators: Vec<Variables> =
        (0..system.variables).map(|variable| 1 << variable).collect();
    for difference in ratios(system).map(|ratio| ratio.parity()) {
        let breaks = |flip: &Variables| (flip & difference).count_ones() % 2 == 1;
        if let Some(index) = generators.iter().position(breaks) {
            let broken = generators.remove(index);
            generators.iter_mut().filter(|flip| breaks(flip)).for_each(|flip| *flip ^= broken);
        }
    }
    let mut flips: Vec<Flip> = Vec::new();
    while let Some(negated) = generators.pop() {
        let Some(pivot) = members(negated & invertible).next() else { continue };
        let others = generators.iter_mut().chain(flips.iter_mut().map(|flip| &mut flip.negated));
        others.filter(|other| **other >> pivot & 1 == 1).for_each(|other| *other ^= negated);
        flips.push(Flip { pivot, negated, cycle: None });
    }
    flips
}

/// Whether `flips` are symmetries of the system, each with a pivot of its own.
pub fn holds(system: &System, flips: &[Flip]) -> bool {
    let is_sound = |flip: &Flip| {
        let alone =
            |cycle: Cycle| flips.len() == 1 && cycle.is_valid() && cycle.negated() == flip.negated;
        flip.pivot < system.kept.len() && flip.cycle.is_none_or(alone)
    };
    let owns_pivot = |(index, flip): (usize, &Flip)| {
        let pivot = Monomial::variable(flip.pivot);
        (0..).zip(flips).all(|(other, of)| of.weight(&pivot) == i16::from(other == index))
    };
    flips.iter().all(is_sound)
        && flips.iter().enumerate().all(owns_pivot)
        && ratios(system).all(|ratio| is_invariant(&ratio, flips))
}

pub fn is_invariant(monomial: &Monomial, flips: &[Flip]) -> bool {
    flips.iter().all(|flip| flip.weight(monomial) == 0)
}

/// The lowest monomial in the pivots whose product with `monomial` is invariant.
pub fn pivots_of(monomial: &Monomial, flips: &[Flip]) -> Monomial {
    let missing =
        |flip: &Flip| flip.pivot_to((flip.order() - flip.weight(monomial)) % flip.order());
    flips.iter().fold(Monomial::ONE, |all, flip| all * missing(flip))
}

/// Invariant monomials from whose value `variable` can be recovered. The first has no denominator.
pub fn witnesses(variable: usize, flips: &[Flip]) -> Vec<Monomial> {
    let own = Monomial::variable(variable);
    let ratio = flips.iter().fold(own, |ratio, flip| ratio / flip.pivot_to(flip.weight(&own)));
    match ratio == own || ratio == Monomial::ONE {
        true => vec![own * pivots_of(&own, flips)],
        false => vec![own * pivots_of(&own, flips), ratio],
    }
}
