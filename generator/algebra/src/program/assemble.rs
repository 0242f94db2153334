//! Assembles programs into the core's tables. The registers hold the arguments, then the constants, and
//! then the results.

use std::ops::Range;

use minsolve_core::program::{Code, Tape};
use rustc_hash::FxHashMap;

use super::instructions::Instructions;
use super::registers::{Demand, Registers};
use super::routine::Routine;
use super::schedule::{Program, Step, Value};

/// The tables of a program.
pub struct Assembly {
    /// One for each stage.
    pub stages: Vec<Code>,
    /// The values of consecutive registers, from the first that was free.
    pub constants: Vec<f64>,
    /// One more than the highest register.
    pub registers: usize,
    outputs: Code,
}

impl Program {
    pub fn tape(&self) -> Tape {
        let (whole, first) = (0..self.steps.len(), self.arguments.iter().sum());
        let mut assembly = assemble(self, &[whole], &FxHashMap::default(), first);
        let room = |step: &Step| match step {
            Step::Kernel(kernel, args) => args.len() + kernel.result_len(),
            _ => 0,
        };
        let workspace = self.steps.iter().map(room).max().unwrap_or(0);
        Tape {
            code: assembly.stages.remove(0),
            constants: assembly.constants.into(),
            outputs: assembly.outputs,
            registers: assembly.registers + workspace,
            workspace,
        }
    }

    /// Runs the program once in scalar arithmetic. For many runs, keep its [`Program::tape`].
    pub fn run(&self, arguments: &[&[f64]]) -> Vec<f64> {
        self.tape().evaluate(arguments)
    }
}

impl Routine {
    /// Its constants and intermediate values take the registers from `first` up.
    pub fn assemble(&self, first: usize) -> Assembly {
        assemble(&self.program, &self.stages, &self.stores, first)
    }
}

fn assemble(
    program: &Program,
    stages: &[Range<usize>],
    stores: &FxHashMap<usize, usize>,
    first: usize,
) -> Assembly {
    let cut = Instructions::new(&program.steps);
    let outputs: Vec<Value> = program.outputs.iter().map(|&value| cut.renumbered(value)).collect();
    let stores = stores.iter().map(|(&step, &register)| (cut.last[step], register)).collect();
    let stages: Vec<_> = stages.iter().map(|stage| cut.runs(cut.of(stage))).collect();
    let order: Vec<usize> = stages.iter().flatten().flat_map(|(_, run)| run.clone()).collect();

    let (mut constants, mut numbers) = (Vec::new(), FxHashMap::default());
    for value in cut.steps.iter().flat_map(Step::operands).chain(outputs.iter().copied()) {
        if let Value::Constant(constant) = value {
            numbers.entry(constant.to_bits()).or_insert_with(|| {
                constants.push(constant);
                constants.len() - 1
            });
        }
    }
    // A caller may have replaced an output, whose step then has no reader but still needs a register.
    let mut unread = vec![true; cut.steps.len()];
    let read = cut.steps.iter().flat_map(Step::operands).filter_map(Value::result);
    read.for_each(|(step, _)| unread[step] = false);
    let unread = (0..unread.len()).filter(|&step| unread[step]);
    let kept: Vec<Value> =
        unread.map(|step| Value::Step { step, entry: 0 }).chain(outputs.clone()).collect();
    let demand = Demand {
        steps: &cut.steps,
        order: &order,
        outputs: &kept,
        stores: &stores,
        first: first + constants.len(),
    };
    let registers = Registers::allocate(demand, |_, _| true);
    let register = |value: Value| match value {
        Value::Argument { array, index } => {
            program.arguments[..array].iter().sum::<usize>() + index
        }
        Value::Constant(constant) => first + numbers[&constant.to_bits()],
        Value::Step { step, entry } => registers.of(step, entry).expect("every result is kept"),
    };
    let mut tables = Vec::new();
    for runs in stages {
        let mut words = Vec::new();
        for (shape, run) in runs {
            words.extend(shape.header(run.len()));
            for step in run {
                let results =
                    (0..cut.steps[step].results()).map(|entry| Value::Step { step, entry });
                words.extend(cut.steps[step].operands().into_iter().chain(results).map(register));
            }
        }
        tables.push(Code::new(&words));
    }
    let outputs = Code::new(&outputs.into_iter().map(register).collect::<Vec<_>>());
    Assembly { stages: tables, constants, registers: registers.end, outputs }
}

#[cfg(test)]
mod tests {
    use minsolve_core::random::Rng;

    use super::*;
    use crate::graph::{Graph, Node, Op};

    /// Small whole numbers keep all arithmetic exact, whatever its order.
    #[test]
    fn tapes_of_random_graphs_give_the_graphs_values() {
        for seed in 0..200 {
            let (mut graph, mut rng) = (Graph::default(), Rng::new(seed));
            let inputs: Vec<Node> = (0..5).map(|index| graph.input(index)).collect();
            let mut nodes = [&inputs[..], &[Node::ONE, graph.integer(3)]].concat();
            for _ in 0..12 {
                let mut total = Node::ZERO;
                for _ in 0..rng.below(30) {
                    let (a, b) = (nodes[rng.below(nodes.len())], inputs[rng.below(5)]);
                    let term = match rng.below(5) {
                        0 | 1 => graph.mul(a, b),
                        2 => graph.select(b, a, Node::ONE),
                        _ => a,
                    };
                    total = [Graph::add, Graph::sub][rng.below(2)](&mut graph, total, term);
                }
                nodes.push(total);
            }
            let outputs: Vec<Node> = (0..4).map(|_| nodes[rng.below(nodes.len())]).collect();
            let values = [2.0, -1.0, 1.0, -2.0, 0.0];
            let leaf = |op| if let Op::Input(index) = op { values[index as usize] } else { 0.0 };
            let found = Program::new(&graph, &[&inputs], &outputs).run(&[&values]);
            assert_eq!(found, graph.floats(&outputs, leaf), "seed {seed}");
        }
    }
}
