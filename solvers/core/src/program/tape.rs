//! Straight-line programs as tables, for those too long to unroll and for solving without compiling.
//!
//! An instruction is a header, the registers of its operands, and the registers of its results. The
//! registers start with the arguments, one array after another, and then the constants.

use std::borrow::Cow;

use crate::lane::{Function, Lane};
use crate::linear;

/// Adds the header's first count of products and subtracts its second.
pub const SUM: u32 = 0;
/// `1 / a`.
pub const RECIP: u32 = 1;
/// The square root.
pub const SQRT: u32 = 2;
/// The absolute value.
pub const ABS: u32 = 3;
/// A [`Function`]; the header has its number.
pub const FUNCTION: u32 = 4;
/// The second operand where the first is positive, otherwise the third.
pub const SELECT: u32 = 5;
/// [`linear::nullspace`]; the header has the rows and columns.
pub const NULLSPACE: u32 = 6;
/// [`linear::solve`]; the header has the size and the number of right sides.
pub const SOLVE: u32 = 7;

/// An opcode with its two counts.
pub const fn header(opcode: u32, first: usize, second: usize) -> u32 {
    opcode | (first as u32) << 3 | (second as u32) << 11
}

/// A program from some argument arrays to one output array.
#[derive(Clone, Debug)]
pub struct Tape {
    /// The instructions.
    pub code: Cow<'static, [u32]>,
    /// The values of the constant registers.
    pub constants: Cow<'static, [f64]>,
    /// The register of each output.
    pub outputs: Cow<'static, [u32]>,
    /// How many registers a run needs.
    pub registers: usize,
    /// How many of those, at the end, are the kernels' working room.
    pub workspace: usize,
}

impl Tape {
    /// The outputs of one run, which allocates its own registers.
    pub fn evaluate<L: Lane>(&self, arguments: &[&[L]]) -> Vec<L> {
        let mut outputs = vec![L::zero(); self.outputs.len()];
        self.run(arguments, &mut outputs, &mut vec![L::zero(); self.registers]);
        outputs
    }

    /// Runs the program. `scratch` holds at least [`Tape::registers`] values.
    pub fn run<L: Lane>(&self, arguments: &[&[L]], outputs: &mut [L], scratch: &mut [L]) {
        L::outline(
            #[inline(always)]
            || {
                let (registers, workspace) = scratch.split_at_mut(self.registers - self.workspace);
                let mut next = 0;
                for array in arguments {
                    registers[next..next + array.len()].copy_from_slice(array);
                    next += array.len();
                }
                for (register, &constant) in registers[next..].iter_mut().zip(&*self.constants) {
                    *register = L::splat(constant);
                }
                execute(&self.code, registers, workspace);
                for (output, &register) in outputs.iter_mut().zip(&*self.outputs) {
                    *output = registers[register as usize];
                }
            },
        );
    }
}

#[inline(always)]
fn execute<L: Lane>(mut code: &[u32], registers: &mut [L], workspace: &mut [L]) {
    while let Some((&header, rest)) = code.split_first() {
        let (first, second) = ((header >> 3 & 0xFF) as usize, (header >> 11) as usize);
        let (value, operands) = match header & 7 {
            SUM => {
                let (plus, minus) = rest[..2 * (first + second)].as_chunks().0.split_at(first);
                let mut total = L::zero();
                for &[a, b] in plus {
                    total = registers[a as usize].fma(registers[b as usize], total);
                }
                for &[a, b] in minus {
                    total = registers[a as usize].fnma(registers[b as usize], total);
                }
                (total, 2 * (first + second))
            }
            RECIP => (registers[rest[0] as usize].recip(), 1),
            SQRT => (registers[rest[0] as usize].sqrt(), 1),
            ABS => (registers[rest[0] as usize].abs(), 1),
            FUNCTION => (registers[rest[0] as usize].apply(Function::ALL[first]), 1),
            SELECT => {
                let (then, other) = (registers[rest[1] as usize], registers[rest[2] as usize]);
                (registers[rest[0] as usize].if_positive(then, other), 3)
            }
            opcode => {
                code = run_kernel(opcode, first, second, rest, registers, workspace);
                continue;
            }
        };
        registers[rest[operands] as usize] = value;
        code = &rest[operands + 1..];
    }
}

/// Gives the code after the instruction.
#[inline(always)]
fn run_kernel<'a, L: Lane>(
    opcode: u32,
    rows: usize,
    second: usize,
    code: &'a [u32],
    registers: &mut [L],
    workspace: &mut [L],
) -> &'a [u32] {
    let (operands, results) = match opcode {
        NULLSPACE => (rows * second, (second - rows) * second),
        _ => (rows * (rows + second), rows * second),
    };
    let (matrix, result) = workspace[..operands + results].split_at_mut(operands);
    for (entry, &register) in matrix.iter_mut().zip(code) {
        *entry = registers[register as usize];
    }
    match opcode {
        NULLSPACE => linear::nullspace(rows, second, matrix, result),
        _ => linear::solve::<L, false>(rows, second, matrix, result),
    }
    for (&entry, &register) in result.iter().zip(&code[operands..]) {
        registers[register as usize] = entry;
    }
    &code[operands + results..]
}
