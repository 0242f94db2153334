//! Exact division of polynomials in the unknowns.

use super::array::Array;
use super::{Builder, charge};
use crate::error::Result;
use crate::graph::Node;

impl Builder<'_> {
    /// The remainder is dropped here; the pairs left in
    /// `divisions` are compared once there is a scene to evaluate them on.
    pub fn quotient(&mut self, dividends: &Array, divisor: Node) -> Result<Array> {
        let all = [&[divisor], &dividends.nodes[..]].concat();
        let mut expansions = self.graph.expand(&all, self.unknown_len, self.budget)?;
        let expanded = expansions.remove(0);
        let mut nodes = Vec::new();
        for (expansion, &dividend) in expansions.into_iter().zip(&dividends.nodes) {
            let charge = |work| charge(&mut self.work, work);
            let quotient = self.graph.long_division(expansion, &expanded, charge)?.quotient;
            let node = self.graph.collect(&quotient);
            let product = self.graph.mul(node, divisor);
            self.divisions.push([dividend, product]);
            nodes.push(node);
        }
        Ok(Array { shape: dividends.shape.clone(), nodes })
    }
}
