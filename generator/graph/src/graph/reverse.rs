//! Derivatives by reverse accumulation, also through kernels.

use minsolve_core::linear::direction;
use rustc_hash::FxHashMap;

use super::{Call, Graph, Kernel, Node, Op, Rational};

/// The fixed directions of a null space are multiples of one over this.
const DIRECTION_SCALE: i128 = 1 << 53;

impl Graph {
    /// The derivatives of `sum of weights[i] * roots[i]` by each of `leaves`, with the weights held fixed. The cost is a
    /// few times that of `roots`, however many leaves there are. Null spaces have to be [`Graph::spelt_out`] first.
    pub fn gradient(&mut self, roots: &[Node], weights: &[Node], leaves: &[Node]) -> Vec<Node> {
        let wanted: Vec<Op> = leaves.iter().map(|&leaf| self.op(leaf)).collect();
        let moves = self.depending_on(|op| wanted.contains(&op));
        let (mut weight, mut last_call) = (FxHashMap::<Node, Node>::default(), None);
        let mut shares: Vec<(Node, Node)> = roots.iter().copied().zip(weights.to_vec()).collect();
        for node in self.reachable(roots, |node| !moves[node.index()]).into_iter().rev() {
            self.accumulate(&mut weight, shares.drain(..).filter(|share| moves[share.0.index()]));
            match (self.op(node), weight.get(&node)) {
                (Op::Result(call, _), Some(_)) if last_call.replace(call) != Some(call) => {
                    shares = self.shares_of_solve(self.call(call).clone(), &weight);
                }
                (Op::Result(..), _) | (_, None) => {}
                (_, Some(&own)) => shares = self.shares(node, own),
            }
        }
        leaves.iter().map(|leaf| weight.get(leaf).copied().unwrap_or(Node::ZERO)).collect()
    }

    fn accumulate(
        &mut self,
        weight: &mut FxHashMap<Node, Node>,
        shares: impl Iterator<Item = (Node, Node)>,
    ) {
        for (node, share) in shares {
            let total = weight.entry(node).or_insert(Node::ZERO);
            *total = self.add(*total, share);
        }
    }

    /// Each operand of `node`, with `weight` times the partial derivative by it. A kernel has none here.
    pub fn shares(&mut self, node: Node, weight: Node) -> Vec<(Node, Node)> {
        match self.op(node) {
            Op::Add(a, b) => vec![(a, weight), (b, weight)],
            Op::Sub(a, b) => vec![(a, weight), (b, self.neg(weight))],
            Op::Mul(a, b) => vec![(a, self.mul(weight, b)), (b, self.mul(weight, a))],
            Op::Neg(a) => vec![(a, self.neg(weight))],
            Op::Select(test, a, b) => vec![
                (a, self.select(test, weight, Node::ZERO)),
                (b, self.select(test, Node::ZERO, weight)),
            ],
            Op::Recip(a) | Op::Sqrt(a) | Op::Abs(a) | Op::Function(_, a) => {
                let share = self.chain_rule(node, &[(a, weight)].into_iter().collect());
                // Where the slope is infinite in a value that is not asked for, the share is still zero.
                let size = self.abs(weight);
                share.map(|share| (a, self.select(size, share, weight))).into_iter().collect()
            }
            _ => Vec::new(),
        }
    }

    /// With `X = A^-1 B` and its weights `W`, those of `B` are `Y = A^-T W`, and those of `A` are `-Y X^T`.
    fn shares_of_solve(&mut self, call: Call, weight: &FxHashMap<Node, Node>) -> Vec<(Node, Node)> {
        let Call { kernel: kernel @ Kernel::Solve { size, rhs }, args, first } = call else {
            unreachable!("null spaces were spelt out")
        };
        let results = |row: usize| (0..rhs).map(move |j| Node(first.0 + (row * rhs + j) as u32));
        let mut transposed = Vec::new();
        for row in 0..size {
            transposed.extend((0..size).map(|column| args[column * (size + rhs) + row]));
            transposed.extend(results(row).map(|x| weight.get(&x).copied().unwrap_or(Node::ZERO)));
        }
        let mut shares = Vec::new();
        for own in self.apply(kernel, transposed).chunks(rhs) {
            for column in 0..size {
                let product = self.dot(own, &results(column).collect::<Vec<_>>());
                shares.push(self.neg(product));
            }
            shares.extend(own);
        }
        args.into_iter().zip(shares).collect()
    }

    /// `roots` with each null space written as the scalar operations that the core performs for it.
    pub fn spelt_out(&mut self, roots: &[Node]) -> Vec<Node> {
        let mut roots = roots.to_vec();
        loop {
            let call = self.reachable(&roots, |_| false).into_iter().find_map(|node| {
                let Op::Result(call, _) = self.op(node) else { return None };
                let Kernel::Nullspace { cols, .. } = self.call(call).kernel else { return None };
                Some((self.call(call).clone(), cols))
            });
            let Some((call, cols)) = call else { return roots };
            let values = (call.first.0..).map(Node).zip(self.null_vectors(&call.args, cols));
            roots = self.substitute(&roots, &values.collect());
        }
    }

    /// The rows, followed by the fixed directions, go through Gram-Schmidt.
    fn null_vectors(&mut self, matrix: &[Node], cols: usize) -> Vec<Node> {
        let mut entries = matrix.to_vec();
        for index in 0..cols * cols - matrix.len() {
            let whole = (direction(index) * DIRECTION_SCALE as f64) as i128;
            entries.push(self.constant(Rational::new(whole, DIRECTION_SCALE)));
        }
        let mut rows: Vec<Vec<Node>> = entries.chunks(cols).map(<[Node]>::to_vec).collect();
        self.orthogonalise(&mut rows);
        rows[matrix.len() / cols..].iter().flat_map(|row| self.normalized(row)).collect()
    }

    /// Modified Gram-Schmidt without normalising. Gives, for each vector, the multiples of the earlier ones that it lost.
    pub fn orthogonalise(&mut self, vectors: &mut [Vec<Node>]) -> Vec<Vec<Node>> {
        let mut multiples = vec![Vec::new(); vectors.len()];
        for index in 0..vectors.len() {
            let (own, later) = vectors[index..].split_first_mut().expect("the index is in range");
            let square = self.dot(own, own);
            for (other, multiples) in later.iter_mut().zip(&mut multiples[index + 1..]) {
                let product = self.dot(own, other);
                let multiple = self.div(product, square);
                let part = self.scaled(own, multiple);
                *other = self.difference(other, &part);
                multiples.push(multiple);
            }
        }
        multiples
    }
}
