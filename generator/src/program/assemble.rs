//! Assembles a [`Program`] into the core's [`Tape`], reusing each register after its last use.

use minsolve_core::program::tape::{self, Tape};
use rustc_hash::FxHashMap;

use super::{Program, Step, Term, Value};
use crate::graph::Kernel;

const ONE: Value = Value::Constant(1.0);

impl Program {
    pub fn tape(&self) -> Tape {
        let mut registers = Registers::new(self);
        let mut code = Vec::new();
        let mut workspace = 0;
        for (index, step) in self.steps.iter().enumerate() {
            let (opcode, operands, results) = match step {
                Step::Sum(terms) => {
                    let (minus, plus): (Vec<&Term>, _) = terms.iter().partition(|t| t.negative);
                    let pairs =
                        plus.iter().chain(&minus).flat_map(|t| [t.left, t.right.unwrap_or(ONE)]);
                    (tape::header(tape::SUM, plus.len(), minus.len()), pairs.collect(), 1)
                }
                Step::Recip(a) => (tape::RECIP, vec![*a], 1),
                Step::Sqrt(a) => (tape::SQRT, vec![*a], 1),
                Step::Abs(a) => (tape::ABS, vec![*a], 1),
                Step::Function(function, a) => {
                    (tape::header(tape::FUNCTION, *function as usize, 0), vec![*a], 1)
                }
                Step::Select(operands) => (tape::SELECT, operands.to_vec(), 1),
                Step::Kernel(kernel, args) => {
                    workspace = workspace.max(args.len() + kernel.result_len());
                    let opcode = match *kernel {
                        Kernel::Nullspace { rows, cols } => {
                            tape::header(tape::NULLSPACE, rows, cols)
                        }
                        Kernel::Solve { size, rhs } => tape::header(tape::SOLVE, size, rhs),
                    };
                    (opcode, args.clone(), kernel.result_len())
                }
            };
            code.push(opcode);
            code.extend(operands.iter().map(|&value| registers.of(value)));
            code.extend(registers.finish_step(index, &operands, results));
        }
        let outputs: Vec<u32> = self.outputs.iter().map(|&value| registers.of(value)).collect();
        Tape {
            code: code.into(),
            constants: registers.constants.into(),
            outputs: outputs.into(),
            registers: registers.count as usize + workspace,
            workspace,
        }
    }
}

/// The arguments come first, then the constants, then the steps' results.
struct Registers {
    array_starts: Vec<u32>,
    constants: Vec<f64>,
    of_constant: FxHashMap<u64, u32>,
    of_result: FxHashMap<(usize, usize), u32>,
    last_use: FxHashMap<(usize, usize), usize>,
    free: Vec<u32>,
    count: u32,
}

impl Registers {
    fn new(program: &Program) -> Self {
        let mut count = 0;
        let mut take = |length: usize| {
            count += length as u32;
            count - length as u32
        };
        let array_starts = program.arguments.iter().map(|&length| take(length)).collect();
        let (mut constants, mut of_constant) = (Vec::new(), FxHashMap::default());
        let mut last_use = FxHashMap::default();
        let at_end = [&program.outputs[..], &[ONE]].concat();
        for (index, values) in program.steps.iter().map(Step::operands).chain([at_end]).enumerate()
        {
            for value in values {
                if let Value::Step { step, entry } = value {
                    last_use.insert((step, entry), index);
                } else if let Value::Constant(constant) = value {
                    of_constant.entry(constant.to_bits()).or_insert_with(|| {
                        constants.push(constant);
                        take(1)
                    });
                }
            }
        }
        let of_result = FxHashMap::default();
        Self { array_starts, constants, of_constant, of_result, last_use, free: vec![], count }
    }

    fn of(&self, value: Value) -> u32 {
        match value {
            Value::Argument { array, index } => self.array_starts[array] + index as u32,
            Value::Constant(constant) => self.of_constant[&constant.to_bits()],
            Value::Step { step, entry } => self.of_result[&(step, entry)],
        }
    }

    /// Frees what step `index` was the last to read, and gives the registers of its results.
    fn finish_step(&mut self, index: usize, operands: &[Value], results: usize) -> Vec<u32> {
        for &value in operands {
            if let Value::Step { step, entry } = value
                && self.last_use[&(step, entry)] == index
            {
                self.free.extend(self.of_result.remove(&(step, entry)));
            }
        }
        let allocate = |entry| {
            let register = self.free.pop().unwrap_or_else(|| {
                self.count += 1;
                self.count - 1
            });
            self.of_result.insert((index, entry), register);
            register
        };
        (0..results).map(allocate).collect()
    }
}
