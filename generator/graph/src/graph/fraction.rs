//! Rational functions of the unknowns, brought over one denominator.
//!
//! A denominator stays a product of the polynomials that were divided by, so that two terms with the same
//! divisor share it. No greatest common divisor is taken.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::{Graph, Kernel, MAX_DETERMINANT, Node, Op};

/// Polynomials with their exponents.
type Factors = BTreeMap<Node, u32>;

#[derive(Clone, Debug)]
struct Fraction {
    numerator: Node,
    denominator: Factors,
}

impl From<Node> for Fraction {
    fn from(numerator: Node) -> Self {
        Self { numerator, denominator: Factors::new() }
    }
}

/// Expressions with their denominators cleared.
#[derive(Clone, Debug, Default)]
pub struct Cleared {
    /// Each is zero where its expression is, as long as no divisor is.
    pub numerators: Vec<Node>,
    /// The polynomials that were divided by.
    pub divisors: Vec<Node>,
}

struct Clearing<'g> {
    graph: &'g mut Graph,
    /// `None` for a node that is not rational.
    done: FxHashMap<Node, Option<Fraction>>,
    /// The squares of nodes that are not rational, such as a norm, where those are.
    squares: FxHashMap<Node, Fraction>,
    divisors: Vec<Node>,
}

impl Graph {
    /// Fails with the first node under `roots` that keeps one of them from being rational in the unknowns.
    pub fn clear_denominators(&mut self, roots: &[Node]) -> Result<Cleared, Node> {
        let order = self.reachable(roots, |node| self.degree(node).is_some());
        let (done, squares) = Default::default();
        let mut clearing = Clearing { graph: self, done, squares, divisors: Vec::new() };
        for node in order {
            let fraction = clearing.fraction(node);
            if fraction.is_none() {
                let square = clearing.square(node);
                clearing.squares.extend(square.map(|square| (node, square)));
            }
            clearing.done.insert(node, fraction);
        }
        let Clearing { graph, done, divisors, .. } = clearing;
        let numerator = |&root: &Node| match &done[&root] {
            Some(fraction) => Ok(fraction.numerator),
            None => {
                let parts = graph.reachable(&[root], |part| done[&part].is_some());
                Err(parts.into_iter().find(|part| done[part].is_none()).unwrap_or(root))
            }
        };
        Ok(Cleared { numerators: roots.iter().map(numerator).collect::<Result<_, _>>()?, divisors })
    }
}

impl Clearing<'_> {
    fn of(&self, node: Node) -> Option<Fraction> {
        self.done[&node].clone()
    }

    fn fraction(&mut self, node: Node) -> Option<Fraction> {
        match self.graph.op(node) {
            _ if self.graph.degree(node).is_some() => Some(node.into()),
            Op::Add(a, b) => self.termwise([a, b], Graph::add),
            Op::Sub(a, b) => self.termwise([a, b], Graph::sub),
            Op::Neg(a) => self.termwise([a, a], |graph, x, _| graph.neg(x)),
            Op::Select(test, a, b) if !self.graph.has_unknowns(test) => {
                self.termwise([a, b], |graph, x, y| graph.select(test, x, y))
            }
            Op::Mul(a, b) if a == b => self.square_of(a),
            Op::Mul(a, b) => Some(self.product(self.of(a)?, self.of(b)?)),
            Op::Recip(a) => Some(self.reciprocal(self.of(a)?)),
            Op::Result(call, entry) => self.cramer(call, entry as usize),
            _ => None,
        }
    }

    fn square_of(&mut self, node: Node) -> Option<Fraction> {
        match self.of(node) {
            Some(fraction) => Some(self.product(fraction.clone(), fraction)),
            None => self.squares.get(&node).cloned(),
        }
    }

    fn square(&mut self, node: Node) -> Option<Fraction> {
        match self.graph.op(node) {
            Op::Sqrt(a) => self.of(a),
            Op::Abs(a) | Op::Neg(a) => self.square_of(a),
            Op::Recip(a) => self.square_of(a).map(|square| self.reciprocal(square)),
            Op::Mul(a, b) => {
                let (a, b) = (self.square_of(a)?, self.square_of(b)?);
                Some(self.product(a, b))
            }
            _ => None,
        }
    }

    fn product(&mut self, a: Fraction, b: Fraction) -> Fraction {
        let mut denominator = a.denominator;
        for (factor, exponent) in b.denominator {
            let total = denominator.entry(factor).or_default();
            *total = total.saturating_add(exponent);
        }
        Fraction { numerator: self.graph.mul(a.numerator, b.numerator), denominator }
    }

    fn reciprocal(&mut self, a: Fraction) -> Fraction {
        let mut numerator = self.multiply_out(&a.denominator, &Factors::new());
        let (mut open, mut denominator) = (Factors::from([(a.numerator, 1)]), Factors::new());
        while let Some((node, exponent)) = open.pop_last() {
            let parts = match self.graph.op(node) {
                _ if !self.graph.has_unknowns(node) => {
                    let power = self.graph.pow(node, exponent);
                    numerator = self.graph.div(numerator, power);
                    continue;
                }
                Op::Neg(inner) => [inner, self.graph.integer(-1)],
                Op::Mul(left, right) => [left, right],
                _ => {
                    denominator.insert(node, exponent);
                    self.divisors.extend((!self.divisors.contains(&node)).then_some(node));
                    continue;
                }
            };
            for part in parts {
                let total = open.entry(part).or_default();
                *total = total.saturating_add(exponent);
            }
        }
        Fraction { numerator, denominator }
    }

    /// The product of `all` without `part`.
    fn multiply_out(&mut self, all: &Factors, part: &Factors) -> Node {
        all.iter().fold(Node::ONE, |total, (&factor, &exponent)| {
            let power = self.graph.pow(factor, exponent - part.get(&factor).unwrap_or(&0));
            self.graph.mul(total, power)
        })
    }

    /// The numerators of `nodes` over their least common denominator.
    fn over_common(&mut self, nodes: &[Node]) -> Option<(Vec<Node>, Factors)> {
        let fractions: Vec<Fraction> = nodes.iter().map(|&n| self.of(n)).collect::<Option<_>>()?;
        let mut common = Factors::new();
        for (&factor, &exponent) in fractions.iter().flat_map(|fraction| &fraction.denominator) {
            let most = common.entry(factor).or_default();
            *most = exponent.max(*most);
        }
        let widened = fractions.iter().map(|fraction| {
            let missing = self.multiply_out(&common, &fraction.denominator);
            self.graph.mul(fraction.numerator, missing)
        });
        Some((widened.collect(), common))
    }

    fn termwise(
        &mut self,
        operands: [Node; 2],
        combine: impl Fn(&mut Graph, Node, Node) -> Node,
    ) -> Option<Fraction> {
        let (tops, denominator) = self.over_common(&operands)?;
        Some(Fraction { numerator: combine(self.graph, tops[0], tops[1]), denominator })
    }

    /// An entry of the solution of a linear system, as a ratio of determinants.
    fn cramer(&mut self, call: u32, entry: usize) -> Option<Fraction> {
        let call = self.graph.call(call).clone();
        let Kernel::Solve { size: size @ ..=MAX_DETERMINANT, rhs } = call.kernel else {
            return None;
        };
        let rows = call.args.chunks(size + rhs).map(|row| Some(self.over_common(row)?.0));
        let rows: Vec<Vec<Node>> = rows.collect::<Option<_>>()?;
        let column = |col| if col == entry / rhs { size + entry % rhs } else { col };
        let top = self.graph.determinant(size, |row, col| rows[row][column(col)]);
        let bottom = self.graph.determinant(size, |row, col| rows[row][col]);
        let inverse = self.reciprocal(bottom.into());
        Some(self.product(top.into(), inverse))
    }
}
