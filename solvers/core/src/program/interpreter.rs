//! Runs [`Code`] on real or complex lanes.
//!
//! On the processor's own lanes each kind of sum has an unrolled loop. Other lanes, whose arithmetic takes
//! longer than any decoding, share one loop for all sums, which is quick to compile.

use super::code::{ABS, Code, FUNCTION, NULLSPACE, RECIP, SELECT, SOLVE, SQRT, SUMS, Sum, word};
use super::number::Number;
use crate::lane::{Function, Lane};
use crate::linear;

/// Runs `code` on `registers`. `workspace` has room for the operands and results of any of its kernels.
#[inline(never)]
pub(crate) fn execute<L: Lane, const D: usize>(
    code: &Code,
    registers: &mut [[L; D]],
    workspace: &mut [L],
) {
    L::outline(
        #[inline(always)]
        move || {
            let mut next = 0;
            while next < code.len() {
                if const { L::FUSED && !L::EXTENDED } && !code.wide {
                    let words = code.bytes.as_chunks().0;
                    next = words.len() - unrolled_sums(&words[next..], registers).len();
                }
                if next < code.len() {
                    next = any_run(Cursor { code, next }, registers, workspace);
                }
            }
        },
    )
}

/// Carries out the runs of sums that `words` start with, and gives what follows them.
#[inline(always)]
fn unrolled_sums<'a, L: Lane, const D: usize>(
    mut words: &'a [[u8; 2]],
    registers: &mut [[L; D]],
) -> &'a [[u8; 2]] {
    while let Some((&[opcode, count], rest)) = words.split_first_chunk() {
        macro_rules! dispatch {
            ($($opcode:literal)*) => {
                match word(opcode) {
                    $($opcode => sums::<L, D, $opcode, { SUMS[$opcode].operands() + 1 }>(rest, word(count), registers),)*
                    _ => break,
                }
            };
        }
        words = dispatch!(0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20 21 22 23 24 25 26 27 28 29 30 31 32 33 34);
    }
    words
}

#[cfg_attr(not(unoptimised), inline(always))]
fn sums<'a, L: Lane, const D: usize, const OPCODE: usize, const WORDS: usize>(
    words: &'a [[u8; 2]],
    count: usize,
    registers: &mut [[L; D]],
) -> &'a [[u8; 2]] {
    let (run, rest) = words.split_at(count * WORDS);
    for instruction in run.as_chunks::<WORDS>().0 {
        registers[word(instruction[WORDS - 1])] = total(
            const { SUMS[OPCODE] },
            #[inline(always)]
            |operand| registers[word(instruction[operand])],
        );
    }
    rest
}

/// The value of `sum`, from its operands by number.
#[inline(always)]
fn total<L: Lane, const D: usize>(sum: Sum, operand: impl Fn(usize) -> [L; D]) -> [L; D] {
    let terms = sum.added + sum.subtracted;
    let first_subtracted_product = terms + 2 * sum.added_products;
    let (mut total, mut next) = match sum {
        Sum { added: 1.., .. } => (operand(0), 1),
        Sum { subtracted: 1.., .. } => (operand(0).negated(), 1),
        Sum { added_products: 1.., .. } => (operand(0).times(operand(1)), 2),
        _ => ([L::zero(); D], 0),
    };
    while next < terms {
        let term = operand(next);
        total = if next < sum.added { total.plus(term) } else { total.minus(term) };
        next += 1;
    }
    while next < first_subtracted_product {
        total = total.add_product(operand(next), operand(next + 1));
        next += 2;
    }
    while next < sum.operands() {
        total = total.sub_product(operand(next), operand(next + 1));
        next += 2;
    }
    if const { L::EXTENDED } {
        for part in &mut total {
            *part = part.settled();
        }
    }
    total
}

struct Cursor<'a> {
    code: &'a Code,
    next: usize,
}

impl Cursor<'_> {
    #[inline(always)]
    fn take(&mut self) -> usize {
        self.next += 1;
        self.code.get(self.next - 1)
    }
}

/// Carries out the run at `cursor`, and gives the number of the word after it.
#[inline(always)]
fn any_run<L: Lane, const D: usize>(
    mut cursor: Cursor,
    registers: &mut [[L; D]],
    workspace: &mut [L],
) -> usize {
    let (opcode, count) = (cursor.take(), cursor.take());
    if D == 1 && matches!(opcode, NULLSPACE | SOLVE) {
        let sizes = [cursor.take(), cursor.take()];
        for _ in 0..count {
            kernel(opcode, sizes, &mut cursor, registers.as_flattened_mut(), workspace);
        }
        return cursor.next;
    }
    for _ in 0..count {
        let value = match opcode {
            ..RECIP => {
                let Cursor { code, next } = cursor;
                cursor.next += SUMS[opcode].operands();
                total(
                    SUMS[opcode],
                    #[inline(always)]
                    |operand| registers[code.get(next + operand)],
                )
            }
            RECIP => registers[cursor.take()].recip(),
            _ if D == 1 => [real_function(opcode, &mut cursor, registers.as_flattened()); D],
            _ => unreachable!("opcode {opcode} is not complex arithmetic"),
        };
        registers[cursor.take()] = value;
    }
    cursor.next
}

#[inline(always)]
fn real_function<L: Lane>(opcode: usize, cursor: &mut Cursor, registers: &[L]) -> L {
    let first = registers[cursor.take()];
    match opcode {
        SQRT => first.sqrt(),
        ABS => first.abs(),
        SELECT => first.if_positive(registers[cursor.take()], registers[cursor.take()]),
        _ => first.apply(Function::ALL[opcode - FUNCTION]),
    }
}

#[inline(always)]
fn kernel<L: Lane>(
    opcode: usize,
    [rows, second]: [usize; 2],
    cursor: &mut Cursor,
    registers: &mut [L],
    workspace: &mut [L],
) {
    let (operands, results) = match opcode {
        NULLSPACE => (rows * second, (second - rows) * second),
        _ => (rows * (rows + second), rows * second),
    };
    let (matrix, result) = workspace[..operands + results].split_at_mut(operands);
    for entry in matrix.iter_mut() {
        *entry = registers[cursor.take()];
    }
    match opcode {
        NULLSPACE => linear::nullspace(rows, second, matrix, result),
        _ => linear::solve::<L, false>(rows, second, matrix, result),
    }
    for &entry in result.iter() {
        registers[cursor.take()] = entry;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::lane::{Isa, Task};
    use crate::program::Shape;

    /// Operand `i` of every sum is register `i`, which holds `i + 2` plus `i` times the imaginary unit.
    struct EverySum;

    impl Task for EverySum {
        type Output = ();

        fn run<L: Lane>(self) {
            let value = |i: usize| nalgebra::Complex::new(i as f64 + 2.0, i as f64);
            for (sum, result) in SUMS.into_iter().flat_map(|sum| [(sum, 9), (sum, 70_000)]) {
                let mut words = Shape::Sum(sum).header(1);
                words.extend((0..sum.operands()).chain([result]));
                let mut registers = vec![[L::zero(); 2]; result + 1];
                (0..9).for_each(|i| registers[i] = [value(i).re, value(i).im].map(L::splat));
                execute(&Code::new(&words), &mut registers, &mut []);

                let mut operands = (0..).map(value);
                let mut term = |factors| operands.by_ref().take(factors).product();
                let mut expected = nalgebra::Complex::ZERO;
                for (count, factors, sign) in [
                    (sum.added, 1, 1.0),
                    (sum.subtracted, 1, -1.0),
                    (sum.added_products, 2, 1.0),
                    (sum.subtracted_products, 2, -1.0),
                ] {
                    for _ in 0..count {
                        let term: nalgebra::Complex<f64> = term(factors);
                        expected += term * sign;
                    }
                }
                let found = registers[result].map(|part| part.lanes()[L::WIDTH - 1]);
                assert_eq!(found, [expected.re, expected.im], "{sum:?}");
            }
        }
    }

    #[test]
    fn every_sum_is_right_in_narrow_and_wide_tables() {
        Isa::available().for_each(|isa| isa.run(EverySum));
    }
}
