//! The meaning of the spec language: evaluates a spec's expressions into graph nodes.

mod array;
mod calls;
mod equations;
mod estimate;
mod evaluate;
mod functions;
mod kinds;
mod matrix;
mod operators;
mod quotient;
mod sample;
mod sections;
mod trigonometry;

use array::Array;
pub use estimate::build_estimator;
use rustc_hash::FxHashMap;
pub use sections::build;

use crate::budget::Budget;
use crate::error::{Error, Result};
use crate::graph::{Draw, Graph, Node, Problem, Turn};

/// Scalar operations that evaluating one spec may take: far past any solvable problem, and reached
/// within a second.
const MAX_WORK: usize = 2_000_000;

/// The graph under construction, and the operations on arrays of its nodes.
struct Builder<'a> {
    graph: Graph,
    budget: &'a Budget,
    unknown_len: usize,
    work: usize,
    /// The sample's random numbers so far; `None` outside the sample.
    draws: Option<Vec<Draw>>,
    /// Pairs that are equal if every `quotient` so far was exact.
    divisions: Vec<[Node; 2]>,
    /// The angles whose cosine and sine are known.
    turns: FxHashMap<Node, Turn>,
    /// The unknowns that have unit length.
    directions: Vec<Vec<Node>>,
}

impl<'a> Builder<'a> {
    fn new(budget: &'a Budget) -> Self {
        Self {
            graph: Graph::default(),
            budget,
            unknown_len: 0,
            work: 0,
            draws: None,
            divisions: Vec::new(),
            turns: FxHashMap::default(),
            directions: Vec::new(),
        }
    }

    /// Accounts for `work` operations before they are done.
    fn charge(&mut self, work: usize) -> Result<()> {
        charge(&mut self.work, work)
    }

    fn charge_for_walking(&mut self, array: &Array) -> Result<()> {
        self.charge(self.graph.reachable(&array.nodes, |_| false).len())
    }

    /// A whole number that is known when the spec is read.
    fn integer(&self, array: &Array) -> Result<i64> {
        let value = self.graph.as_constant(array.as_scalar()?).filter(|value| value.is_integer());
        let value = value.ok_or_else(|| {
            Error::new("expected a whole number that is known when the spec is read")
                .help("indices, sizes and exponents cannot depend on inputs or unknowns")
        })?;
        Ok(value.to_integer().clamp((-i64::MAX).into(), i64::MAX.into()) as i64)
    }

    fn count(&self, array: &Array) -> Result<usize> {
        let count = usize::try_from(self.integer(array)?).ok().filter(|&count| count > 0);
        count.ok_or_else(|| Error::new("a size must be above 0").help("check the argument"))
    }

    /// Entry by entry.
    fn divide(&mut self, a: &Array, b: &Array) -> Result<Array> {
        if b.nodes.contains(&Node::ZERO) {
            return Err(Error::new("division by zero").help("this divisor is zero for every input"));
        }
        a.zip(b, "divide", |x, y| self.graph.div(x, y))
    }
}

fn charge(total: &mut usize, work: usize) -> Result<()> {
    *total = total.saturating_add(work);
    if *total <= MAX_WORK {
        return Ok(());
    }
    Err(Error::new(format!("the spec is past the limit of {MAX_WORK} operations"))
        .help("use smaller ranges and arrays, and name repeated parts in `let`"))
}

/// The problem of a spec's text, under the default limits.
pub fn load_str(text: &str) -> Result<Problem> {
    let budget = Budget::default();
    let document = crate::spec::Document::new("spec".to_owned(), text);
    build(&crate::spec::read(document, &budget.limits)?, &budget)
}
