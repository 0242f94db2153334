//! Symmetries of an order above two: each variable is multiplied by its own power of one root of unity.
//!
//! Those powers, the *weights*, solve linear equations modulo the order, one for each ratio of two terms of a polynomial.
//! The order need not be a prime, so they are solved by Euclid's algorithm.

use serde::{Deserialize, Serialize};

use super::monomial::{Monomial, Variables, members};

/// The pivot is recovered from this power of it, whose range grows with it.
const HIGHEST_ORDER: i16 = 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Cycle {
    pub order: i16,
    /// As its exponents, from 0 to under the order.
    pub weights: Monomial,
}

impl Cycle {
    /// One of the highest order that changes none of `ratios`, with a variable among `invertible` whose weight is 1.
    pub fn find(
        ratios: &[Monomial],
        variables: usize,
        invertible: Variables,
    ) -> Option<(usize, Self)> {
        (3..=HIGHEST_ORDER).rev().find_map(|order| {
            let unit = |variable| Self { order, weights: Monomial::variable(variable) };
            let mut generators: Vec<Self> = (0..variables).map(unit).collect();
            for ratio in ratios {
                if let Some(moving) = concentrate(&mut generators, ratio) {
                    *moving = moving.first_power_with(ratio, 0)?;
                }
            }
            members(invertible).find_map(|pivot| {
                let own = Monomial::variable(pivot);
                Some((pivot, concentrate(&mut generators, &own)?.first_power_with(&own, 1)?))
            })
        })
    }

    pub fn is_valid(&self) -> bool {
        (3..=HIGHEST_ORDER).contains(&self.order)
            && self.weights.exponents().iter().all(|weight| (0..self.order).contains(weight))
    }

    pub fn weight(&self, monomial: &Monomial) -> i16 {
        let pairs = self.weights.exponents().iter().zip(monomial.exponents());
        let sum: i32 =
            pairs.map(|(&weight, &exponent)| i32::from(weight) * i32::from(exponent)).sum();
        sum.rem_euclid(self.order.into()) as i16
    }

    /// The variables that half a turn negates; none if the order is odd.
    pub fn negated(&self) -> Variables {
        if self.order % 2 == 0 { self.weights.parity() } else { 0 }
    }

    fn with_weights(&self, weights: Monomial) -> Self {
        Self {
            weights: Monomial::new(weights.exponents().map(|weight| weight.rem_euclid(self.order))),
            ..*self
        }
    }

    fn first_power_with(&self, monomial: &Monomial, weight: i16) -> Option<Self> {
        let mut powers = (1..=self.order).map(|power| self.with_weights(self.weights.pow(power)));
        powers.find(|power| power.weight(monomial) == weight)
    }
}

/// Takes other generators of the same group, of which at most one changes `monomial`, and gives that one.
fn concentrate<'a>(generators: &'a mut [Cycle], monomial: &Monomial) -> Option<&'a mut Cycle> {
    let mut moving = generators.iter_mut().filter(|generator| generator.weight(monomial) != 0);
    let kept = moving.next()?;
    for other in moving {
        while other.weight(monomial) != 0 {
            let quotient = kept.weight(monomial) / other.weight(monomial);
            (*kept, *other) =
                (*other, kept.with_weights(kept.weights / other.weights.pow(quotient)));
        }
    }
    Some(kept)
}

#[cfg(test)]
mod tests {
    use minsolve_core::random::Rng;

    use super::*;

    #[test]
    fn the_order_is_the_highest_that_trying_all_weights_finds() {
        let mut rng = Rng::new(7);
        for _ in 0..200 {
            let ratios = [(); 2].map(|()| Monomial::new([(); 2].map(|()| rng.below(9) as i16 - 4)));
            let holds = |cycle: Cycle| ratios.iter().all(|ratio| cycle.weight(ratio) == 0);
            let has_weights = |&order: &i16| {
                (0..order).any(|other| holds(Cycle { order, weights: Monomial::new([1, other]) }))
            };
            let found = Cycle::find(&ratios, 2, 1).map(|(_, cycle)| cycle);
            assert_eq!(found.map(|cycle| cycle.order), (3..=HIGHEST_ORDER).rev().find(has_weights));
            assert!(found.is_none_or(|cycle| holds(cycle) && cycle.weights.exponents()[0] == 1));
        }
    }
}
