//! Sign symmetries: sets of variables whose negation maps roots to roots.
//!
//! A flip is a symmetry when all terms of each equation change sign together, which is linear algebra
//! modulo 2. A template then needs only monomials that no flip changes, and has one eigenvalue per orbit.
//! Each generator has a *pivot* variable that it alone negates and that vanishes at no root. The pivots
//! are recovered as square roots, and the other variables from their products with the pivots.

use serde::{Deserialize, Serialize};

use super::monomial::{Monomial, Variables, members};
use super::system::System;

/// One generator of a group of sign symmetries.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Flip {
    pub pivot: usize,
    /// The negated variables, one bit each.
    pub negated: Variables,
}

/// For each term, the variables in whose parity it differs from the first of its polynomial.
fn differences(system: &System) -> impl Iterator<Item = Variables> {
    let polynomials = system.equations.iter().chain(&system.nonzero).chain(&system.unknowns);
    polynomials
        .flat_map(|terms| terms.iter().map(|term| (term.monomial / terms[0].monomial).parity()))
}

/// Generators of a largest group of flips whose pivots are among `invertible`.
pub fn find(system: &System, invertible: Variables) -> Vec<Flip> {
    let mut generators: Vec<Variables> =
        (0..system.variables).map(|variable| 1 << variable).collect();
    for difference in differences(system) {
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
        flips.push(Flip { pivot, negated });
    }
    flips
}

/// Whether `flips` are symmetries of the system, each with a pivot of its own.
pub fn holds(system: &System, flips: &[Flip]) -> bool {
    flips.iter().enumerate().all(|(index, flip)| {
        let owns =
            |(other, of): (usize, &Flip)| (of.negated >> flip.pivot & 1 == 1) == (other == index);
        flip.pivot < system.kept.len()
            && flips.iter().enumerate().all(owns)
            && differences(system)
                .all(|difference| (flip.negated & difference).count_ones() % 2 == 0)
    })
}

pub fn is_invariant(monomial: &Monomial, flips: &[Flip]) -> bool {
    flips.iter().all(|flip| !monomial.is_odd_in(flip.negated))
}

/// The product of the pivots of the flips that negate `monomial`. Times that, it is invariant.
pub fn pivots_of(monomial: &Monomial, flips: &[Flip]) -> Monomial {
    let negating = flips.iter().filter(|flip| monomial.is_odd_in(flip.negated));
    negating.fold(Monomial::ONE, |all, flip| all * Monomial::variable(flip.pivot))
}

/// Invariant monomials from whose value `variable` can be recovered. The first has no denominator.
pub fn witnesses(variable: usize, flips: &[Flip]) -> Vec<Monomial> {
    let own = Monomial::variable(variable);
    let pivots = pivots_of(&own, flips);
    match pivots == Monomial::ONE || pivots == own {
        true => vec![own * pivots],
        false => vec![own * pivots, own / pivots],
    }
}
