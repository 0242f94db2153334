//! A table of monomials in any number of variables, each stored once.

use std::cmp::Ordering;

use minsolve_core::random::Rng;
use rustc_hash::FxHashMap;

/// A monomial's number in its table.
pub type Id = u32;

/// Monomials are told apart by a random linear form in their exponents, modulo 2^64, so that looking up
/// a product takes one addition.
#[derive(Clone, Debug)]
pub struct Monomials {
    weights: Vec<u64>,
    exponents: Vec<u16>,
    summaries: Vec<Summary>,
    ids: FxHashMap<u64, Id>,
}

#[derive(Clone, Copy, Debug)]
struct Summary {
    key: u64,
    /// A divisor's bits are among those of its multiple.
    mask: u64,
    degree: u32,
}

impl Monomials {
    pub const ONE: Id = 0;

    pub fn new(variables: usize) -> Self {
        let mut rng = Rng::new(0);
        let weights = (0..variables).map(|_| rng.next_u64()).collect();
        let mut table =
            Self { weights, exponents: Vec::new(), summaries: Vec::new(), ids: Default::default() };
        table.intern(&[]);
        table
    }

    pub fn len(&self) -> usize {
        self.summaries.len()
    }

    pub fn variables(&self) -> usize {
        self.weights.len()
    }

    pub fn bytes(&self) -> usize {
        self.len() * (2 * self.variables() + 2 * size_of::<Summary>())
    }

    pub fn exponents(&self, id: Id) -> &[u16] {
        &self.exponents[id as usize * self.variables()..][..self.variables()]
    }

    pub fn degree(&self, id: Id) -> u32 {
        self.summaries[id as usize].degree
    }

    /// Exponents that are left out at the end are zero.
    pub fn intern(&mut self, exponents: &[u16]) -> Id {
        let terms = exponents.iter().zip(&self.weights);
        let key = terms.fold(0_u64, |key, (&e, w)| key.wrapping_add(w.wrapping_mul(e.into())));
        *self.ids.entry(key).or_insert_with(|| {
            let bits = (64 / self.weights.len().max(1)).clamp(1, 16);
            let mask = exponents.iter().enumerate().fold(0, |mask, (variable, &exponent)| {
                mask | ((1_u64 << bits.min(exponent.into())) - 1) << (variable * bits % 64)
            });
            let degree = exponents.iter().map(|&exponent| u32::from(exponent)).sum();
            self.summaries.push(Summary { key, mask, degree });
            self.exponents.extend(exponents);
            self.exponents.resize(self.summaries.len() * self.weights.len(), 0);
            self.summaries.len() as Id - 1
        })
    }

    pub fn variable(&mut self, index: usize) -> Id {
        let exponents: Vec<u16> = (0..=index).map(|other| (other == index).into()).collect();
        self.intern(&exponents)
    }

    fn zip(&mut self, a: Id, b: Id, combine: fn(u16, u16) -> u16) -> Id {
        let pairs = self.exponents(a).iter().zip(self.exponents(b));
        let exponents: Vec<u16> = pairs.map(|(&x, &y)| combine(x, y)).collect();
        self.intern(&exponents)
    }

    #[inline]
    pub fn product(&mut self, a: Id, b: Id) -> Id {
        let key = self.summaries[a as usize].key.wrapping_add(self.summaries[b as usize].key);
        self.ids.get(&key).copied().unwrap_or_else(|| self.zip(a, b, |x, y| x + y))
    }

    /// `b` must divide `a`.
    pub fn quotient(&mut self, a: Id, b: Id) -> Id {
        self.zip(a, b, |x, y| x - y)
    }

    pub fn lcm(&mut self, a: Id, b: Id) -> Id {
        self.zip(a, b, u16::max)
    }

    pub fn lcm_degree(&self, a: Id, b: Id) -> u32 {
        self.exponents(a).iter().zip(self.exponents(b)).map(|(&x, &y)| u32::from(x.max(y))).sum()
    }

    #[inline]
    pub fn divides(&self, divisor: Id, multiple: Id) -> bool {
        self.summaries[divisor as usize].mask & !self.summaries[multiple as usize].mask == 0
            && self.exponents(divisor).iter().zip(self.exponents(multiple)).all(|(x, y)| x <= y)
    }

    /// The graded reverse lexicographic order.
    pub fn compare(&self, a: Id, b: Id) -> Ordering {
        let reversed = |id| self.exponents(id).iter().rev();
        self.degree(a).cmp(&self.degree(b)).then_with(|| reversed(b).cmp(reversed(a)))
    }
}
