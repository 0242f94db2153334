//! The graph itself: scalar operations, each stored once, with constants folded exactly.

use minsolve_core::lane::Function;
use num_rational::Ratio;
use num_traits::{CheckedAdd, CheckedMul, CheckedSub, One, Signed, Zero};
use rustc_hash::FxHashMap;

/// An exact constant. Operations that would overflow stay in the graph unfolded.
pub type Rational = Ratio<i128>;

/// A scalar expression. Operands always have smaller numbers than their users.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Node(pub u32);

impl Node {
    pub const ZERO: Node = Node(0);
    pub const ONE: Node = Node(1);

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// What a node computes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    /// Entry of [`Graph::constant_value`]; never negative (see `Neg`).
    Constant(u32),
    /// Entry of the flattened inputs.
    Input(u32),
    /// Entry of the flattened unknowns.
    Unknown(u32),
    /// A random number of the sample; see `Sample::draws`.
    Draw(u32),
    /// A value that a back end supplies, with a meaning of its own choosing.
    Slot(u32),
    Add(Node, Node),
    Sub(Node, Node),
    Mul(Node, Node),
    Neg(Node),
    Recip(Node),
    Sqrt(Node),
    Abs(Node),
    /// Sine and cosine are built rationally from the tangent, so that their identity holds in any field.
    Function(Function, Node),
    /// The second operand if the first is positive, otherwise the third.
    Select(Node, Node, Node),
    /// Entry `.1` of the result of [`Graph::call`] number `.0`.
    Result(u32, u32),
}

/// A matrix operation that needs pivoting or normalising, and so is not spelt out in scalars.
/// Arguments and results are row-major.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kernel {
    /// From `rows` x `cols` to `cols - rows` orthonormal null vectors, one after another.
    Nullspace { rows: usize, cols: usize },
    /// From `[A | B]`, `size` x `(size + rhs)`, to `A^-1 B`.
    Solve { size: usize, rhs: usize },
}

impl Kernel {
    pub fn result_len(self) -> usize {
        match self {
            Kernel::Nullspace { rows, cols } => (cols - rows) * cols,
            Kernel::Solve { size, rhs } => size * rhs,
        }
    }
}

/// A kernel with its arguments. Its results are the consecutive nodes from `first`.
#[derive(Clone, Debug)]
pub struct Call {
    pub kernel: Kernel,
    pub args: Vec<Node>,
    pub first: Node,
}

/// Expressions with shared subterms.
#[derive(Clone, Debug)]
pub struct Graph {
    ops: Vec<Op>,
    degrees: Vec<Option<u32>>,
    known: FxHashMap<Op, Node>,
    constants: Vec<Rational>,
    known_constants: FxHashMap<(i128, i128), Node>,
    calls: Vec<Call>,
    known_calls: FxHashMap<(Kernel, Vec<Node>), u32>,
}

impl Default for Graph {
    fn default() -> Self {
        let mut graph = Self {
            ops: Vec::new(),
            degrees: Vec::new(),
            known: FxHashMap::default(),
            constants: Vec::new(),
            known_constants: FxHashMap::default(),
            calls: Vec::new(),
            known_calls: FxHashMap::default(),
        };
        graph.integer(0);
        graph.integer(1);
        graph
    }
}

impl Graph {
    #[allow(clippy::len_without_is_empty, reason = "it always has its constants")]
    pub fn len(&self) -> usize {
        self.ops.len()
    }

    pub fn op(&self, node: Node) -> Op {
        self.ops[node.index()]
    }

    pub fn call(&self, index: u32) -> &Call {
        &self.calls[index as usize]
    }

    pub fn constant_value(&self, index: u32) -> Rational {
        self.constants[index as usize]
    }

    /// A bound on the total degree in the unknowns; `None` if the node is not polynomial in them.
    pub fn degree(&self, node: Node) -> Option<u32> {
        self.degrees[node.index()]
    }

    pub fn has_unknowns(&self, node: Node) -> bool {
        self.degree(node) != Some(0)
    }

    pub fn as_constant(&self, node: Node) -> Option<Rational> {
        let (negated, node) = self.split_sign(node);
        let Op::Constant(index) = self.op(node) else { return None };
        let value = self.constant_value(index);
        Some(if negated { -value } else { value })
    }

    /// Calls `visit` with each operand of `op`.
    pub fn for_operands(&self, op: Op, mut visit: impl FnMut(Node)) {
        match op {
            Op::Constant(_) | Op::Input(_) | Op::Unknown(_) | Op::Draw(_) | Op::Slot(_) => {}
            Op::Neg(a) | Op::Recip(a) | Op::Sqrt(a) | Op::Abs(a) | Op::Function(_, a) => visit(a),
            Op::Add(a, b) | Op::Sub(a, b) | Op::Mul(a, b) => [a, b].into_iter().for_each(visit),
            Op::Select(a, b, c) => [a, b, c].into_iter().for_each(visit),
            Op::Result(call, _) => self.call(call).args.iter().copied().for_each(visit),
        }
    }

    fn intern(&mut self, op: Op) -> Node {
        if let Some(&node) = self.known.get(&op) {
            return node;
        }
        let degree = match op {
            Op::Unknown(_) => Some(1),
            Op::Neg(a) => self.degree(a),
            Op::Add(a, b) | Op::Sub(a, b) => {
                self.degree(a).zip(self.degree(b)).map(|(a, b)| a.max(b))
            }
            Op::Mul(a, b) => self.degree(a).zip(self.degree(b)).map(|(a, b)| a.saturating_add(b)),
            Op::Select(test, a, b) if !self.has_unknowns(test) => {
                self.degree(a).zip(self.degree(b)).map(|(a, b)| a.max(b))
            }
            Op::Result(call, entry) if entry > 0 => self.degree(self.call(call).first),
            _ => {
                let mut fixed = true;
                self.for_operands(op, |operand| fixed &= !self.has_unknowns(operand));
                fixed.then_some(0)
            }
        };
        let node = Node(self.ops.len() as u32);
        self.ops.push(op);
        self.degrees.push(degree);
        self.known.insert(op, node);
        node
    }

    /// Signs are kept outermost, so that `a - b` and `b - a`, or `-a * b` and `a * b`, share work.
    fn split_sign(&self, node: Node) -> (bool, Node) {
        match self.op(node) {
            Op::Neg(inner) => (true, inner),
            _ => (false, node),
        }
    }

    fn with_sign(&mut self, negated: bool, node: Node) -> Node {
        if negated { self.neg(node) } else { node }
    }

    fn fold(
        &mut self,
        [a, b]: [Node; 2],
        exact: fn(&Rational, &Rational) -> Option<Rational>,
    ) -> Option<Node> {
        let value = exact(&self.as_constant(a)?, &self.as_constant(b)?)?;
        (*value.numer() != i128::MIN).then(|| self.constant(value))
    }

    pub fn constant(&mut self, value: Rational) -> Node {
        let size = value.abs();
        let key = (*size.numer(), *size.denom());
        let node = self.known_constants.get(&key).copied().unwrap_or_else(|| {
            self.constants.push(size);
            let node = self.intern(Op::Constant(self.constants.len() as u32 - 1));
            self.known_constants.insert(key, node);
            node
        });
        self.with_sign(value.is_negative(), node)
    }

    pub fn integer(&mut self, value: i64) -> Node {
        self.constant(Rational::from(i128::from(value)))
    }

    pub fn input(&mut self, index: usize) -> Node {
        self.intern(Op::Input(index as u32))
    }

    pub fn unknown(&mut self, index: usize) -> Node {
        self.intern(Op::Unknown(index as u32))
    }

    pub fn draw(&mut self, index: usize) -> Node {
        self.intern(Op::Draw(index as u32))
    }

    pub fn slot(&mut self, index: usize) -> Node {
        self.intern(Op::Slot(index as u32))
    }

    /// The first `count` leaves of one kind. One that was never made is stood in for by a node that
    /// nothing uses.
    pub fn leaves(&self, kind: fn(u32) -> Op, count: usize) -> Vec<Node> {
        let leaf = |index| self.known.get(&kind(index)).copied().unwrap_or(Node(u32::MAX));
        (0..count as u32).map(leaf).collect()
    }

    pub fn neg(&mut self, a: Node) -> Node {
        match self.op(a) {
            _ if a == Node::ZERO => a,
            Op::Neg(inner) => inner,
            _ => self.intern(Op::Neg(a)),
        }
    }

    pub fn add(&mut self, a: Node, b: Node) -> Node {
        self.fold([a, b], Rational::checked_add)
            .unwrap_or_else(|| self.signed_sum(self.split_sign(a), self.split_sign(b)))
    }

    pub fn sub(&mut self, a: Node, b: Node) -> Node {
        let (negated, size) = self.split_sign(b);
        self.fold([a, b], Rational::checked_sub)
            .unwrap_or_else(|| self.signed_sum(self.split_sign(a), (!negated, size)))
    }

    fn signed_sum(&mut self, a: (bool, Node), b: (bool, Node)) -> Node {
        let (a, b) = if a.1 <= b.1 { (a, b) } else { (b, a) };
        if a.1 == Node::ZERO {
            return self.with_sign(b.0, b.1);
        }
        let size = match (a.0 == b.0, a.1 == b.1) {
            (true, _) => self.intern(Op::Add(a.1, b.1)),
            (false, true) => Node::ZERO,
            (false, false) => self.intern(Op::Sub(a.1, b.1)),
        };
        self.with_sign(a.0, size)
    }

    pub fn mul(&mut self, a: Node, b: Node) -> Node {
        if let Some(folded) = self.fold([a, b], Rational::checked_mul) {
            return folded;
        }
        let ((a_negated, a), (b_negated, b)) = (self.split_sign(a), self.split_sign(b));
        let size = match (a.min(b), a.max(b)) {
            (Node::ZERO, _) => Node::ZERO,
            (Node::ONE, other) => other,
            (a, b) => self.intern(Op::Mul(a, b)),
        };
        self.with_sign(a_negated != b_negated, size)
    }

    pub fn recip(&mut self, a: Node) -> Node {
        let (negated, size) = self.split_sign(a);
        let size = match self.as_constant(size) {
            Some(value) if !value.is_zero() => self.constant(value.recip()),
            _ => self.intern(Op::Recip(size)),
        };
        self.with_sign(negated, size)
    }

    pub fn div(&mut self, a: Node, b: Node) -> Node {
        let inverse = self.recip(b);
        self.mul(a, inverse)
    }

    pub fn pow(&mut self, base: Node, exponent: u32) -> Node {
        if exponent < 2 {
            return if exponent == 0 { Node::ONE } else { base };
        }
        let half = self.pow(base, exponent / 2);
        let square = self.mul(half, half);
        if exponent % 2 == 1 { self.mul(square, base) } else { square }
    }

    /// A real power of a positive `base`.
    pub fn powf(&mut self, base: Node, exponent: Node) -> Node {
        let logarithm = self.function(Function::Log, base);
        let scaled = self.mul(logarithm, exponent);
        self.function(Function::Exp, scaled)
    }

    pub fn sqrt(&mut self, a: Node) -> Node {
        match self.as_constant(a) {
            Some(value) if value.is_zero() || value.is_one() => a,
            _ => self.intern(Op::Sqrt(a)),
        }
    }

    pub fn abs(&mut self, a: Node) -> Node {
        let (_, size) = self.split_sign(a);
        match self.op(size) {
            Op::Constant(_) | Op::Abs(_) => size,
            Op::Mul(x, y) if x == y => size,
            _ => self.intern(Op::Abs(size)),
        }
    }

    pub fn function(&mut self, function: Function, a: Node) -> Node {
        let (negated, size) = self.split_sign(a);
        match function {
            Function::Tan | Function::Atan if size == Node::ZERO => size,
            Function::Tan | Function::Atan => {
                let size = self.intern(Op::Function(function, size));
                self.with_sign(negated, size)
            }
            Function::Exp if a == Node::ZERO => Node::ONE,
            Function::Log if a == Node::ONE => Node::ZERO,
            Function::Exp | Function::Log => self.intern(Op::Function(function, a)),
        }
    }

    pub fn tan(&mut self, a: Node) -> Node {
        self.function(Function::Tan, a)
    }

    /// `then` if `test` is positive, otherwise `other`.
    pub fn select(&mut self, test: Node, then: Node, other: Node) -> Node {
        match self.as_constant(test) {
            Some(value) if value.is_positive() => then,
            Some(_) => other,
            None if then == other => then,
            None => self.intern(Op::Select(test, then, other)),
        }
    }

    /// The results of `kernel` on `args`.
    pub fn apply(&mut self, kernel: Kernel, args: Vec<Node>) -> Vec<Node> {
        let next = self.calls.len() as u32;
        let index = *self.known_calls.entry((kernel, args.clone())).or_insert(next);
        if index == next {
            self.calls.push(Call { kernel, args, first: Node(self.ops.len() as u32) });
        }
        (0..kernel.result_len()).map(|i| self.intern(Op::Result(index, i as u32))).collect()
    }

    pub fn sum(&mut self, terms: impl IntoIterator<Item = Node>) -> Node {
        terms.into_iter().fold(Node::ZERO, |total, term| self.add(total, term))
    }

    pub fn dot(&mut self, a: &[Node], b: &[Node]) -> Node {
        a.iter().zip(b).fold(Node::ZERO, |total, (&x, &y)| {
            let product = self.mul(x, y);
            self.add(total, product)
        })
    }
}
