//! The binary operators of the spec language.

use super::Builder;
use super::array::{Array, mismatch};
use crate::error::{Error, Result};
use crate::graph::Node;
use crate::spec::syntax::Operator;

/// Past this exponent every base but 1 overflows or vanishes in `f64`.
const MAX_EXPONENT: i64 = 1024;

impl Builder<'_> {
    pub fn operate(&mut self, operator: Operator, a: &Array, b: &Array) -> Result<Array> {
        self.charge(a.nodes.len())?;
        match operator {
            Operator::Add => a.zip(b, "add", |x, y| self.graph.add(x, y)),
            Operator::Subtract => a.zip(b, "subtract", |x, y| self.graph.sub(x, y)),
            Operator::Multiply => self.multiply(a, b),
            Operator::EachMultiply => a.zip(b, "multiply", |x, y| self.graph.mul(x, y)),
            Operator::Divide if !b.shape.is_empty() => {
                Err(mismatch("divide", a, b).help("`/` divides by a scalar; try `./` or `solve`"))
            }
            Operator::Divide | Operator::EachDivide => self.divide(a, b),
            Operator::Remainder => {
                let remainder = self.integer(a)?.rem_euclid(self.count(b)? as i64);
                Ok(self.graph.integer(remainder).into())
            }
            Operator::Power | Operator::EachPower => {
                self.power(a, b, operator == Operator::EachPower)
            }
        }
    }

    /// Of a base that is not negative. Halves go through the square root, whose identities the analysis knows.
    fn real_power(&mut self, base: &Array, exponent: &Array, each: bool) -> Result<Array> {
        if !(each || base.shape.is_empty() && exponent.shape.is_empty()) {
            return Err(Error::new(
                "the power of an array needs a fixed whole number as its exponent",
            )
            .help("`.^` raises each entry"));
        }
        let twice = exponent.map(|node| self.graph.add(node, node));
        if self.integer(&twice).is_ok() {
            let root = base.map(|node| self.graph.sqrt(node));
            return self.power(&root, &twice, true);
        }
        base.zip(exponent, "raise", |base, exponent| self.graph.powf(base, exponent))
    }

    fn power(&mut self, base: &Array, exponent: &Array, each: bool) -> Result<Array> {
        let Ok(exponent) = self.integer(exponent) else {
            return self.real_power(base, exponent, each);
        };
        let size = u32::try_from(exponent.abs()).unwrap_or(u32::MAX);
        let degree = base.nodes.iter().filter_map(|&node| self.graph.degree(node)).max();
        self.budget.check_degree(degree.unwrap_or(0).saturating_mul(size), "reading the spec")?;
        if exponent.abs() > MAX_EXPONENT {
            let message = format!("the exponent is past the limit of {MAX_EXPONENT}");
            return Err(Error::new(message).help("use a smaller one"));
        }
        if !each && !base.shape.is_empty() {
            return self.matrix_power(base, exponent);
        }
        self.charge(base.nodes.len() * size.max(1).ilog2() as usize)?;
        let power = base.map(|node| self.graph.pow(node, size));
        if exponent < 0 { self.divide(&Node::ONE.into(), &power) } else { Ok(power) }
    }
}
