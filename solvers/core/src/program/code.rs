//! The instructions of a program, and their table.
//!
//! One instruction is a whole sum of products, so its partial sums stay in the processor's registers.
//! Instructions of one shape come in runs, so there is one dispatch per run. A run is its shape's opcode
//! and its length; then a kernel's two sizes; and then, for each instruction, the registers read and the
//! registers written.

use std::borrow::Cow;

use crate::lane::Function;

/// A sum, by the number of its terms of each kind. Its operands come in this order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Sum {
    /// Registers that are added.
    pub added: usize,
    /// Registers that are subtracted.
    pub subtracted: usize,
    /// Products of two registers that are added.
    pub added_products: usize,
    /// Products of two registers that are subtracted.
    pub subtracted_products: usize,
}

impl Sum {
    /// The most terms of a sum without products.
    pub const MOST_TERMS: usize = 3;
    /// The most products. Such a sum has at most one other term, which is added.
    pub const MOST_PRODUCTS: usize = 4;

    /// The registers that it reads.
    #[inline(always)]
    pub const fn operands(self) -> usize {
        self.added + self.subtracted + 2 * (self.added_products + self.subtracted_products)
    }
}

/// Every sum that there is an instruction for, by opcode.
pub const SUMS: [Sum; 35] = {
    let empty = Sum { added: 0, subtracted: 0, added_products: 0, subtracted_products: 0 };
    let mut sums = [Sum { subtracted: 1, ..empty }; 35];
    let (mut next, mut digits) = (1, 0);
    while digits < 4 * 3 * 5 * 5 {
        let sum = Sum {
            added: digits % 4,
            subtracted: digits / 4 % 3,
            added_products: digits / 12 % 5,
            subtracted_products: digits / 60,
        };
        let exists = match sum.added_products + sum.subtracted_products {
            0 => sum.added > 0 && sum.added + sum.subtracted <= Sum::MOST_TERMS,
            products => products <= Sum::MOST_PRODUCTS && sum.added <= 1 && sum.subtracted == 0,
        };
        if exists {
            sums[next] = sum;
            next += 1;
        }
        digits += 1;
    }
    assert!(next == sums.len());
    sums
};

pub(super) const RECIP: usize = SUMS.len();
pub(super) const SQRT: usize = RECIP + 1;
pub(super) const ABS: usize = RECIP + 2;
pub(super) const SELECT: usize = RECIP + 3;
pub(super) const NULLSPACE: usize = RECIP + 4;
pub(super) const SOLVE: usize = RECIP + 5;
/// The first of one opcode for each [`Function`].
pub(super) const FUNCTION: usize = RECIP + 6;

/// What the instructions of a run compute. Only sums and reciprocals work on complex numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    /// One of [`SUMS`].
    Sum(Sum),
    /// `1 / a`.
    Recip,
    /// The square root.
    Sqrt,
    /// The absolute value.
    Abs,
    /// A transcendental function.
    Function(Function),
    /// The second operand where the first is positive, otherwise the third.
    Select,
    /// [`crate::linear::nullspace`], with its rows and columns.
    Nullspace(usize, usize),
    /// [`crate::linear::solve`], with its size and number of right sides.
    Solve(usize, usize),
}

impl Shape {
    /// The words that start a run of `count` instructions.
    ///
    /// # Panics
    /// For a sum that is not among [`SUMS`].
    pub fn header(self, count: usize) -> Vec<usize> {
        let opcode = match self {
            Shape::Sum(sum) => {
                SUMS.iter().position(|&own| own == sum).expect("sums are cut to fit")
            }
            Shape::Recip => RECIP,
            Shape::Sqrt => SQRT,
            Shape::Abs => ABS,
            Shape::Function(function) => FUNCTION + function as usize,
            Shape::Select => SELECT,
            Shape::Nullspace(rows, columns) => return vec![NULLSPACE, count, rows, columns],
            Shape::Solve(size, sides) => return vec![SOLVE, count, size, sides],
        };
        vec![opcode, count]
    }
}

/// Whole numbers as little-endian bytes: two for each, or four if any of them needs that.
#[derive(Clone, Debug, Default)]
pub struct Code {
    /// The table.
    pub bytes: Cow<'static, [u8]>,
    /// Whether a word has four bytes.
    pub wide: bool,
}

impl Code {
    /// The table of `words`.
    pub fn new(words: &[usize]) -> Self {
        let wide = words.iter().any(|&word| word > u16::MAX.into());
        let bytes = |&word: &usize| word.to_le_bytes().into_iter().take(if wide { 4 } else { 2 });
        Self { bytes: words.iter().flat_map(bytes).collect(), wide }
    }

    /// A table of two-byte words, as generated code holds it.
    pub const fn narrow(bytes: &'static [u8]) -> Self {
        Self { bytes: Cow::Borrowed(bytes), wide: false }
    }

    /// A table of four-byte words.
    pub const fn wide(bytes: &'static [u8]) -> Self {
        Self { bytes: Cow::Borrowed(bytes), wide: true }
    }

    /// The number of words.
    pub fn len(&self) -> usize {
        self.bytes.len() / if self.wide { 4 } else { 2 }
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.bytes.is_empty()
    }

    /// Word number `index`.
    #[inline(always)]
    pub fn get(&self, index: usize) -> usize {
        match self.wide {
            true => word::<4>(self.bytes.as_chunks().0[index]),
            false => word::<2>(self.bytes.as_chunks().0[index]),
        }
    }
}

#[inline(always)]
pub(super) fn word<const BYTES: usize>(bytes: [u8; BYTES]) -> usize {
    match *bytes.as_slice() {
        [a, b] => u16::from_le_bytes([a, b]).into(),
        [a, b, c, d] => u32::from_le_bytes([a, b, c, d]) as usize,
        _ => unreachable!("a word has two or four bytes"),
    }
}
