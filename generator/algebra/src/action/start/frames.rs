//! The sets of permissible monomials that the search starts from.

use minsolve_core::random::Rng;
use minsolve_core::sorting::Sort;

use super::macaulay::Cap;
use crate::action::formulation::monomial::Monomial;
use crate::action::formulation::ring::Ring;
use crate::action::formulation::setting::{Action, Setting};
use crate::algebra::Span;

/// The most monomial orders that are tried, and the work that their bases may take.
const ORDERS: usize = 48;
const ORDER_WORK: usize = 50_000_000;
/// Bases with more chains than this gain little over a standard one.
const MOST_CHAINS: usize = 12;

/// What a frame is good for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Purpose {
    /// Standard monomials: a start towards the smallest template, on whatever basis.
    Size,
    /// A basis of this many chains `g, g a, g a^2, ...` for the action `a`. Each eigenvector then comes from
    /// a matrix of that size.
    Chains(usize),
}

/// Monomials that span the invariant part of a ring.
pub struct Frame<'a, 'r> {
    pub ring: &'r Ring,
    pub action: &'a Action,
    pub purpose: Purpose,
    pub monomials: Vec<Monomial>,
}

/// The frames of `ring` for every action of the setting.
pub fn frames<'a, 'r>(setting: &'a Setting, ring: &'r Ring, cap: Cap) -> Vec<Frame<'a, 'r>> {
    let orders = ORDER_WORK / ring.dimension().pow(3) / setting.actions.len();
    let bases = standard_bases(setting, ring, cap, orders.clamp(1, ORDERS));
    let mut frames = Vec::new();
    for action in &setting.actions {
        let frame = |purpose, monomials| Frame { ring, action, purpose, monomials };
        frames.extend(bases.iter().map(|basis| frame(Purpose::Size, basis.clone())));
        if action.monomial.poles() != 0 {
            continue;
        }
        let heads = bases[0].iter().filter(|&&monomial| (monomial / action.monomial).poles() != 0);
        let heads: Vec<Monomial> = heads.copied().collect();
        for count in 1..=heads.len().min(MOST_CHAINS).min(orders) {
            let basis = chains(ring, action.monomial, &heads[..count], bases[0].len());
            frames.extend(basis.map(|basis| frame(Purpose::Chains(count), basis)));
        }
    }
    frames
}

/// The invariant standard monomials of `count` orders, ascending. The graded order comes first. Variables under a
/// `cap` weigh more, which keeps their higher powers out.
fn standard_bases(setting: &Setting, ring: &Ring, cap: Cap, count: usize) -> Vec<Vec<Monomial>> {
    /// Weights run from this to a few times as much.
    const UNIT: usize = 24;
    let (mut bases, mut rng) = (Vec::new(), Rng::new(0));
    for attempt in 0..count {
        let spread = if attempt == 0 { 1 } else { [2, UNIT / 2, UNIT, 2 * UNIT][attempt % 4] };
        let weights = (0..setting.system.variables).map(|variable| {
            let surcharge = if cap.bounds(variable) { UNIT / 2 * (1 + attempt / 4 % 6) } else { 0 };
            (UNIT + surcharge + rng.below(spread)) as i32
        });
        let mut basis = ring.standard_basis(&weights.collect::<Vec<_>>());
        basis.retain(|monomial| setting.is_invariant(monomial));
        basis.order();
        if !bases.contains(&basis) {
            bases.push(basis);
        }
    }
    bases
}

/// The lowest `size` independent monomials among the products of `heads` with powers of `action`.
fn chains(ring: &Ring, action: Monomial, heads: &[Monomial], size: usize) -> Option<Vec<Monomial>> {
    let mut span = Span::new(ring.quotient.field, ring.dimension());
    let mut ends: Vec<_> = heads.iter().map(|&head| (head, ring.class(head))).collect();
    let mut basis = Vec::new();
    while basis.len() < size {
        let (monomial, class) = ends.swap_remove((0..ends.len()).min_by_key(|&end| ends[end].0)?);
        if span.insert(class.clone()).is_none() {
            basis.push(monomial);
            ends.push((monomial * action, ring.times(class, action)));
        }
    }
    Some(basis)
}
