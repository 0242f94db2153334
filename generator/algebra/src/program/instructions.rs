//! Fits a program to the interpreter: cuts its sums to the sizes that there are instructions for, and
//! orders instructions of one shape into runs.

use std::ops::Range;

use minsolve_core::program::{Shape, Sum};

use super::schedule::{Step, Term, Value};
use crate::graph::Kernel;

/// A run gathers its instructions from this many that come next. A longer reach saves dispatches, but
/// keeps more values alive than the first-level cache holds.
const REACH: usize = 512;

/// A program's steps, each of which is one instruction.
pub struct Instructions {
    pub steps: Vec<Step>,
    /// For each of the program's steps, the instruction that has its result.
    pub last: Vec<usize>,
}

impl Instructions {
    pub fn new(steps: &[Step]) -> Self {
        let mut cut = Self { steps: Vec::new(), last: Vec::new() };
        for step in steps {
            match step.map_operands(|value| cut.renumbered(value)) {
                Step::Sum(terms) => cut.push_sum(terms),
                step => cut.steps.push(step),
            }
            cut.last.push(cut.steps.len() - 1);
        }
        cut
    }

    /// One of the program's values, in terms of the instructions.
    pub fn renumbered(&self, value: Value) -> Value {
        match value {
            Value::Step { step, entry } => Value::Step { step: self.last[step], entry },
            value => value,
        }
    }

    /// The instructions of these steps of the program.
    pub fn of(&self, steps: &Range<usize>) -> Range<usize> {
        let before = |step: usize| step.checked_sub(1).map_or(0, |step| self.last[step] + 1);
        before(steps.start)..before(steps.end)
    }

    /// A chain of instructions, each of which adds to the one before. The plain terms come first.
    fn push_sum(&mut self, mut terms: Vec<Term>) {
        // With no plain term to add to, one that is subtracted goes as a product with 1.
        let has_head = terms.iter().any(|term| term.right.is_none() && !term.negative);
        if !has_head && terms.len() > 1 {
            terms.iter_mut().for_each(|term| _ = term.right.get_or_insert(Value::Constant(1.0)));
        }
        terms.sort_by_key(|term| (term.right.is_some(), term.negative));
        loop {
            let plain = terms.iter().take_while(|term| term.right.is_none()).count();
            let taken = match plain {
                0 | 1 => terms.len().min(plain + Sum::MOST_PRODUCTS),
                _ => plain.min(Sum::MOST_TERMS),
            };
            self.steps.push(Step::Sum(terms.drain(..taken).collect()));
            if terms.is_empty() {
                return;
            }
            let left = Value::Step { step: self.steps.len() - 1, entry: 0 };
            terms.insert(0, Term { negative: false, left, right: None });
        }
    }

    /// The runs of `range`. The first instruction that is left starts one, and those within reach that
    /// have its shape and are ready join it.
    pub fn runs(&self, range: Range<usize>) -> Vec<(Shape, Vec<usize>)> {
        let shapes: Vec<Shape> = self.steps[range.clone()].iter().map(shape).collect();
        let latest = |step: &Step| -> Vec<usize> {
            let results = step.operands().into_iter().filter_map(Value::result);
            results.filter_map(|(step, _)| step.checked_sub(range.start)).collect()
        };
        let needs: Vec<Vec<usize>> = self.steps[range.clone()].iter().map(latest).collect();
        let mut done = vec![false; shapes.len()];
        let mut runs = Vec::new();
        for first in 0..shapes.len() {
            if done[first] {
                continue;
            }
            let mut run = Vec::new();
            for next in first..shapes.len().min(first + REACH) {
                let is_ready = || needs[next].iter().all(|&need| done[need]);
                if !done[next] && shapes[next] == shapes[first] && is_ready() {
                    done[next] = true;
                    run.push(range.start + next);
                }
            }
            runs.push((shapes[first], run));
        }
        runs
    }
}

fn shape(step: &Step) -> Shape {
    match step {
        Step::Sum(terms) => {
            let count = |is_product, negative| {
                let kinds = terms.iter().map(|term| (term.right.is_some(), term.negative));
                kinds.filter(|&kind| kind == (is_product, negative)).count()
            };
            Shape::Sum(Sum {
                added: count(false, false),
                subtracted: count(false, true),
                added_products: count(true, false),
                subtracted_products: count(true, true),
            })
        }
        Step::Recip(_) => Shape::Recip,
        Step::Sqrt(_) => Shape::Sqrt,
        Step::Abs(_) => Shape::Abs,
        Step::Function(function, _) => Shape::Function(*function),
        Step::Select(_) => Shape::Select,
        Step::Kernel(Kernel::Nullspace { rows, cols }, _) => Shape::Nullspace(*rows, *cols),
        Step::Kernel(Kernel::Solve { size, rhs }, _) => Shape::Solve(*size, *rhs),
    }
}
