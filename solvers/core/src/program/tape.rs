//! A program as a function of real numbers, for those too long to unroll and for solving without
//! compiling. Its registers start with the arguments, one array after another, and then the constants.

use std::borrow::Cow;

use super::code::Code;
use super::interpreter::execute;
use crate::lane::Lane;

/// A program from some argument arrays to one output array.
#[derive(Clone, Debug)]
pub struct Tape {
    /// The instructions.
    pub code: Code,
    /// The values of the constant registers.
    pub constants: Cow<'static, [f64]>,
    /// The register of each output.
    pub outputs: Code,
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

    /// Runs the program in `registers`, of which the first `given` hold its arguments, and leaves its outputs there.
    #[inline]
    pub(crate) fn run_in_place(&self, registers: &mut [f64], given: usize) {
        // Most such programs only rearrange their arguments.
        if !self.code.is_empty() || !self.constants.is_empty() {
            registers[given..][..self.constants.len()].copy_from_slice(&self.constants);
            let (registers, workspace) = registers.split_at_mut(self.registers - self.workspace);
            execute::<f64, 1>(&self.code, registers.as_chunks_mut().0, workspace);
        }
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
                execute::<L, 1>(&self.code, registers.as_chunks_mut().0, workspace);
                for (output, index) in outputs.iter_mut().zip(0..self.outputs.len()) {
                    *output = registers[self.outputs.get(index)];
                }
            },
        );
    }
}
