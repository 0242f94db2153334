//! Straight-line programs: the nodes that some outputs need, in order, with sums of products gathered
//! so that they become fused multiply-adds. A program is emitted as Rust or assembled into a table.

use std::ops::Range;

use minsolve_core::lane::Function;
use rustc_hash::FxHashMap;

use crate::graph::{Field, Graph, Kernel, Node, Op, ranges};

/// Longer sums are cut, which keeps emitted lines readable and dependency chains short.
const MAX_TERMS: usize = 24;

/// An operand.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Value {
    Argument {
        array: usize,
        index: usize,
    },
    Constant(f64),
    /// Result `entry` of an earlier step; 0 unless that step is a kernel.
    Step {
        step: usize,
        entry: usize,
    },
}

impl Value {
    /// The array and index of an argument.
    pub fn argument(self) -> Option<(usize, usize)> {
        if let Value::Argument { array, index } = self { Some((array, index)) } else { None }
    }

    /// The step and entry of a result.
    pub fn result(self) -> Option<(usize, usize)> {
        if let Value::Step { step, entry } = self { Some((step, entry)) } else { None }
    }
}

/// A value, or a product of two, with a sign.
#[derive(Clone, Copy, Debug)]
pub struct Term {
    pub negative: bool,
    pub left: Value,
    pub right: Option<Value>,
}

#[derive(Clone, Debug)]
pub enum Step {
    Sum(Vec<Term>),
    Recip(Value),
    Sqrt(Value),
    Abs(Value),
    Function(Function, Value),
    /// The second if the first is positive, otherwise the third.
    Select([Value; 3]),
    Kernel(Kernel, Vec<Value>),
}

impl Step {
    pub fn operands(&self) -> Vec<Value> {
        match self {
            Step::Sum(terms) => {
                terms.iter().flat_map(|t| [Some(t.left), t.right]).flatten().collect()
            }
            Step::Recip(a) | Step::Sqrt(a) | Step::Abs(a) | Step::Function(_, a) => vec![*a],
            Step::Select(operands) => operands.to_vec(),
            Step::Kernel(_, args) => args.clone(),
        }
    }

    /// The same step on other operands.
    pub fn map_operands(&self, new: impl Fn(Value) -> Value + Copy) -> Self {
        let term = |own: &Term| Term { left: new(own.left), right: own.right.map(new), ..*own };
        match self {
            Step::Sum(terms) => Step::Sum(terms.iter().map(term).collect()),
            Step::Recip(a) => Step::Recip(new(*a)),
            Step::Sqrt(a) => Step::Sqrt(new(*a)),
            Step::Abs(a) => Step::Abs(new(*a)),
            Step::Function(function, a) => Step::Function(*function, new(*a)),
            Step::Select(operands) => Step::Select(operands.map(new)),
            Step::Kernel(kernel, args) => {
                Step::Kernel(*kernel, args.iter().copied().map(new).collect())
            }
        }
    }

    pub fn results(&self) -> usize {
        if let Step::Kernel(kernel, _) = self { kernel.result_len() } else { 1 }
    }

    /// Arithmetic operations, a fused multiply-add counting as one.
    pub fn operations(&self) -> usize {
        match self {
            Step::Sum(terms) => terms.len() - usize::from(terms.iter().any(|t| t.right.is_none())),
            Step::Kernel(Kernel::Nullspace { cols, .. }, _) => cols.pow(3),
            Step::Kernel(Kernel::Solve { size, rhs }, _) => size * size * (size + 3 * rhs) / 3,
            _ => 1,
        }
    }
}

/// What the spec calls some entries of an argument array.
#[derive(Clone, Debug)]
pub struct Name {
    pub name: String,
    pub array: usize,
    pub entries: Range<usize>,
}

#[derive(Clone, Debug)]
pub struct Program {
    /// The length of each argument array.
    pub arguments: Vec<usize>,
    pub names: Vec<Name>,
    pub steps: Vec<Step>,
    pub outputs: Vec<Value>,
}

impl Program {
    /// The program for `outputs`. Any nodes may be `arguments`, but they must include every input,
    /// unknown, draw and slot that the outputs would otherwise reach.
    pub fn new(graph: &Graph, arguments: &[&[Node]], outputs: &[Node]) -> Self {
        let mut scheduler = Scheduler::new(graph, arguments, outputs);
        let outputs = outputs.iter().map(|&node| scheduler.schedule(node)).collect();
        scheduler.program(outputs)
    }

    /// Says that argument `array` starts with `fields`, so that unrolled code can use their names.
    pub fn named(mut self, array: usize, fields: &[Field]) -> Self {
        let name =
            |(field, entries): (&Field, _)| Name { name: field.name.clone(), array, entries };
        self.names.extend(ranges(fields).map(name));
        self
    }

    /// Arithmetic operations, a fused multiply-add counting as one.
    pub fn operations(&self) -> usize {
        self.steps.iter().map(Step::operations).sum()
    }
}

pub(super) struct Scheduler<'a> {
    graph: &'a Graph,
    arguments: Vec<usize>,
    values: FxHashMap<Node, Value>,
    uses: FxHashMap<Node, usize>,
    /// The step of each kernel call, once it has one.
    calls: FxHashMap<u32, Option<usize>>,
    pub steps: Vec<Step>,
}

impl<'a> Scheduler<'a> {
    /// Ready to schedule `outputs`, and nothing else.
    pub fn new(graph: &'a Graph, arguments: &[&[Node]], outputs: &[Node]) -> Self {
        let mut values = FxHashMap::default();
        for (array, nodes) in arguments.iter().enumerate() {
            for (index, &node) in nodes.iter().enumerate() {
                values.entry(node).or_insert(Value::Argument { array, index });
            }
        }
        let mut uses: FxHashMap<Node, usize> = outputs.iter().map(|&node| (node, 1)).collect();
        let needed = graph.reachable(outputs, |node| values.contains_key(&node));
        let mut calls = FxHashMap::default();
        for &node in needed.iter().rev().filter(|node| !values.contains_key(node)) {
            let op = graph.op(node);
            // A sign is folded into each of its users, so they all count as users of its operand.
            let count = if matches!(op, Op::Neg(_)) { uses[&node] } else { 1 };
            if !matches!(op, Op::Result(call, _) if calls.insert(call, None).is_some()) {
                graph.for_operands(op, |operand| *uses.entry(operand).or_default() += count);
            }
        }
        let arguments = arguments.iter().map(|nodes| nodes.len()).collect();
        Self { graph, arguments, values, uses, calls, steps: Vec::new() }
    }

    /// The steps so far.
    pub fn program(self, outputs: Vec<Value>) -> Program {
        Program { arguments: self.arguments, names: Vec::new(), steps: self.steps, outputs }
    }

    /// Depth first, so that values are computed close to their use. The stack is explicit, as a
    /// graph can be very deep.
    pub fn schedule(&mut self, root: Node) -> Value {
        let mut stack = vec![root];
        while let Some(&node) = stack.last() {
            if self.values.contains_key(&node) {
                stack.pop();
                continue;
            }
            let mut missing = Vec::new();
            let step = match self.graph.op(node) {
                Op::Result(call, _) if self.calls[&call].is_some() => None,
                Op::Constant(_) => None,
                _ => Some(self.step(node, &mut missing)),
            };
            if !missing.is_empty() {
                stack.extend(missing.into_iter().rev());
                continue;
            }
            self.steps.extend(step);
            let last = self.steps.len().saturating_sub(1);
            let value = match self.graph.op(node) {
                Op::Constant(index) => Value::Constant(self.graph.rounded_constant(index)),
                Op::Result(call, entry) => {
                    let step = *self.calls.entry(call).or_default().get_or_insert(last);
                    Value::Step { step, entry: entry as usize }
                }
                _ => Value::Step { step: last, entry: 0 },
            };
            self.values.insert(node, value);
        }
        self.values[&root]
    }

    /// The step for `node`, which is only valid if nothing was `missing`.
    fn step(&self, node: Node, missing: &mut Vec<Node>) -> Step {
        let mut value = |operand: Node| {
            self.values.get(&operand).copied().unwrap_or_else(|| {
                missing.push(operand);
                Value::Constant(0.0)
            })
        };
        match self.graph.op(node) {
            Op::Recip(a) => Step::Recip(value(a)),
            Op::Sqrt(a) => Step::Sqrt(value(a)),
            Op::Abs(a) => Step::Abs(value(a)),
            Op::Function(function, a) => Step::Function(function, value(a)),
            Op::Select(test, a, b) => Step::Select([test, a, b].map(value)),
            Op::Result(call, _) => {
                let call = self.graph.call(call);
                Step::Kernel(call.kernel, call.args.iter().copied().map(value).collect())
            }
            Op::Add(..) | Op::Sub(..) | Op::Mul(..) | Op::Neg(_) => {
                let term = |(negative, left, right): (bool, Node, Option<Node>)| Term {
                    negative,
                    left: value(left),
                    right: right.map(&mut value),
                };
                Step::Sum(self.terms(node).into_iter().map(term).collect())
            }
            op => unreachable!("{op:?} is not among the program's arguments"),
        }
    }

    /// Opens up the sums and products under `root` that nothing else uses.
    fn terms(&self, root: Node) -> Vec<(bool, Node, Option<Node>)> {
        let mut terms = Vec::new();
        let mut open = vec![(false, root)];
        while let Some((negative, node)) = open.pop() {
            let is_argument = matches!(self.values.get(&node), Some(Value::Argument { .. }));
            let private = node == root || self.uses[&node] == 1 && !is_argument;
            let room = terms.len() + open.len() + 2 <= MAX_TERMS;
            match self.graph.op(node) {
                Op::Neg(a) if !is_argument => open.push((!negative, a)),
                Op::Add(a, b) if private && room => open.extend([(negative, a), (negative, b)]),
                Op::Sub(a, b) if private && room => open.extend([(negative, a), (!negative, b)]),
                Op::Mul(a, b) if private => terms.push((negative, a, Some(b))),
                _ => terms.push((negative, node, None)),
            }
        }
        terms.reverse();
        terms
    }
}
