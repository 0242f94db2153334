//! Programs that work in place on one array of registers, in stages that are run one at a time.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::schedule::{Program, Scheduler, Step, Term, Value};
use crate::graph::{Graph, Node};

/// Nodes to compute, each with the register that it goes to.
pub type Stores = Vec<(Node, usize)>;

/// A later stage reuses what the earlier ones computed, but never reads what they stored.
#[derive(Clone, Debug)]
pub struct Routine {
    /// Its one argument is the array, and it has no outputs.
    pub program: Program,
    /// The steps of each stage.
    pub stages: Vec<Range<usize>>,
    /// The steps whose results are stored, and where.
    pub stores: FxHashMap<usize, usize>,
}

impl Routine {
    /// `registers` stand for the array's entries. A stage may store to a register that it reads, if the
    /// stored value depends on everything that reads it.
    pub fn new(graph: &Graph, registers: &[Node], stages: &[Stores]) -> Self {
        let nodes = |stages: &[Stores]| -> Vec<Node> {
            stages.iter().flatten().map(|&(node, _)| node).collect()
        };
        let mut scheduler = Scheduler::new(graph, &[registers], &nodes(stages));
        let (mut ranges, mut stores) = (Vec::new(), FxHashMap::default());
        for (number, stage) in stages.iter().enumerate() {
            let first = scheduler.steps.len();
            let later = graph.reachable(&nodes(&stages[number + 1..]), |_| false);
            let later: FxHashSet<Node> = later.into_iter().collect();
            for &(node, register) in stage {
                let is_free = |step| step >= first && !stores.contains_key(&step);
                let step = match scheduler.schedule(node) {
                    Value::Argument { index, .. } if index == register => continue,
                    Value::Step { step, .. } if is_free(step) && !later.contains(&node) => step,
                    left => {
                        let copy = Term { negative: false, left, right: None };
                        scheduler.steps.push(Step::Sum(vec![copy]));
                        scheduler.steps.len() - 1
                    }
                };
                stores.insert(step, register);
            }
            ranges.push(first..scheduler.steps.len());
        }
        Self { program: scheduler.program(Vec::new()), stages: ranges, stores }
    }

    /// The arithmetic operations of one stage.
    pub fn operations(&self, stage: usize) -> usize {
        self.program.steps[self.stages[stage].clone()].iter().map(Step::operations).sum()
    }
}
