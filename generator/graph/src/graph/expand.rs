//! Expansion in the unknowns. Coefficients stay nodes: straight-line programs in the inputs.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::{Graph, Node, Op};
use crate::budget::Budget;
use crate::error::{Error, Result};

/// A polynomial in the unknowns, from exponents to coefficients. A coefficient may still be zero for
/// every input; only evaluation tells.
pub type Expansion = BTreeMap<Vec<u16>, Node>;

/// The result of [`Graph::long_division`].
#[derive(Default)]
pub struct Division {
    pub quotient: Expansion,
    pub remainder: Expansion,
}

/// Memory that one node or term takes, with its share of the hash tables.
pub const BYTES_PER_NODE: usize = 96;

const TASK: &str = "expanding the equations";

impl Graph {
    /// Expands `roots` as polynomials in the first `unknowns` unknowns, which must be all they have.
    pub fn expand(
        &mut self,
        roots: &[Node],
        unknowns: usize,
        budget: &Budget,
    ) -> Result<Vec<Expansion>> {
        let mut done: FxHashMap<Node, Expansion> = FxHashMap::default();
        let mut terms = 0;
        for node in self.reachable(roots, |node| !self.has_unknowns(node)) {
            let degree = self.degree(node);
            let degree = degree.ok_or_else(|| Error::new("not a polynomial in the unknowns"))?;
            budget.check_degree(degree, TASK)?;
            let mut exponents = vec![0; unknowns];
            let mut expansion = match self.op(node) {
                Op::Unknown(index) => {
                    exponents[index as usize] = 1;
                    [(exponents, Node::ONE)].into()
                }
                _ if degree == 0 => [(exponents, node)].into(),
                Op::Add(a, b) => self.termwise(&done[&a], &done[&b], Graph::add),
                Op::Sub(a, b) => self.termwise(&done[&a], &done[&b], Graph::sub),
                Op::Neg(a) => self.termwise(&Expansion::new(), &done[&a], Graph::sub),
                Op::Select(test, a, b) => {
                    self.termwise(&done[&a], &done[&b], |graph, x, y| graph.select(test, x, y))
                }
                Op::Mul(a, b) => self.expanded_product(&done[&a], &done[&b], budget)?,
                op => unreachable!("{op:?} has no positive degree"),
            };
            expansion.retain(|_, coefficient| *coefficient != Node::ZERO);
            terms += expansion.len();
            budget.check_time(TASK)?;
            budget.check_memory(terms * (BYTES_PER_NODE + 2 * unknowns), TASK)?;
            done.insert(node, expansion);
        }
        Ok(roots.iter().map(|root| done[root].clone()).collect())
    }

    /// The quotient and remainder of long division in lexicographic order, unless the divisor is zero.
    /// `charge` is told of the work before it is done.
    pub fn long_division(
        &mut self,
        mut rest: Expansion,
        divisor: &Expansion,
        mut charge: impl FnMut(usize) -> Result<()>,
    ) -> Result<Division> {
        let (leading, &coefficient) =
            divisor.last_key_value().ok_or_else(|| Error::new("division by zero"))?;
        let mut division = Division::default();
        while let Some((exponents, term)) = rest.pop_last() {
            charge(divisor.len())?;
            let shift = exponents.iter().zip(leading).map(|(a, b)| a.checked_sub(*b));
            let Some(shift) = shift.collect::<Option<Vec<u16>>>() else {
                division.remainder.insert(exponents, term);
                continue;
            };
            let factor = self.div(term, coefficient);
            for (exponents, &other) in divisor.iter().take(divisor.len() - 1) {
                let key = exponents.iter().zip(&shift).map(|(a, b)| a.saturating_add(*b));
                let entry = rest.entry(key.collect()).or_insert(Node::ZERO);
                let product = self.mul(factor, other);
                *entry = self.sub(*entry, product);
            }
            division.quotient.insert(shift, factor);
        }
        Ok(division)
    }

    /// The node that sums an expansion's terms.
    pub fn collect(&mut self, expansion: &Expansion) -> Node {
        let monomials: Vec<Node> = expansion.keys().map(|key| self.monomial(key)).collect();
        let coefficients: Vec<Node> = expansion.values().copied().collect();
        self.dot(&coefficients, &monomials)
    }

    /// The product of the unknowns to these powers.
    pub fn monomial(&mut self, exponents: &[u16]) -> Node {
        exponents.iter().enumerate().fold(Node::ONE, |product, (index, &exponent)| {
            let unknown = self.unknown(index);
            let power = self.pow(unknown, exponent.into());
            self.mul(product, power)
        })
    }

    fn termwise(
        &mut self,
        a: &Expansion,
        b: &Expansion,
        combine: impl Fn(&mut Graph, Node, Node) -> Node,
    ) -> Expansion {
        let entry = |side: &Expansion, key| side.get(key).copied().unwrap_or(Node::ZERO);
        let keys = a.keys().chain(b.keys().filter(|key| !a.contains_key(*key)));
        keys.map(|key| (key.clone(), combine(self, entry(a, key), entry(b, key)))).collect()
    }

    fn expanded_product(
        &mut self,
        a: &Expansion,
        b: &Expansion,
        budget: &Budget,
    ) -> Result<Expansion> {
        let nodes = self.len().saturating_add(a.len().saturating_mul(2 * b.len()));
        budget.check_memory(nodes.saturating_mul(BYTES_PER_NODE), TASK)?;
        let mut result = Expansion::new();
        for (left, &x) in a {
            budget.check_time(TASK)?;
            for (right, &y) in b {
                let key = left.iter().zip(right).map(|(i, j)| i + j).collect();
                let term = self.mul(x, y);
                let total = result.entry(key).or_insert(Node::ZERO);
                *total = self.add(*total, term);
            }
        }
        Ok(result)
    }
}
