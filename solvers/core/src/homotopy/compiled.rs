//! The stages of a system as unrolled code, which a generated module supplies for vector lanes.
//!
//! The tracker reaches them through a function pointer, so it is compiled once, here, and a module
//! compiles nothing but its own arithmetic.

use crate::lane::{Block, Isa, Lane, Task};

/// A program of the tracker's step.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stage {
    /// The equations and their Jacobian.
    Evaluate,
    /// Its factors.
    Factor,
    /// A solve with them.
    Substitute,
    /// The right-hand side of this Taylor coefficient, from 1.
    Taylor(usize),
}

/// A generated module's code.
pub trait Unrolled {
    /// The registers that it needs.
    const REGISTERS: usize;

    /// Runs `stage`. Mark it `#[inline(always)]`.
    fn run<L: Lane, const D: usize>(stage: Stage, registers: &mut [[L; D]]);
}

/// Runs one part of an unrolled stage as a function of its own.
#[inline(always)]
pub fn part<L: Lane, const D: usize, const N: usize>(
    registers: &mut [[L; D]; N],
    body: impl FnOnce(&mut [[L; D]; N]),
) {
    L::outline(
        #[inline(always)]
        move || body(registers),
    )
}

/// An [`Unrolled`] without its type.
#[derive(Clone, Copy, Debug)]
pub struct Compiled {
    pub(super) registers: usize,
    /// Takes a vector instruction set, and the parts of a number.
    pub(super) run: fn(Isa, usize, Stage, &mut [Block]),
}

impl Compiled {
    /// The code of `U`.
    pub const fn of<U: Unrolled>() -> Self {
        Self { registers: U::REGISTERS, run: run::<U> }
    }
}

fn run<U: Unrolled>(isa: Isa, parts: usize, stage: Stage, blocks: &mut [Block]) {
    struct Call<'a, U>(usize, Stage, &'a mut [Block], std::marker::PhantomData<U>);
    impl<U: Unrolled> Task for Call<'_, U> {
        type Output = ();

        #[inline(always)]
        fn run<L: Lane>(self) {
            let Call(parts, stage, blocks, _) = self;
            let lanes: &mut [L] = bytemuck::cast_slice_mut(blocks);
            match parts {
                1 => U::run::<L, 1>(stage, lanes.as_chunks_mut().0),
                _ => U::run::<L, 2>(stage, lanes.as_chunks_mut().0),
            }
        }
    }
    let done = isa.run_on_vectors(Call::<U>(parts, stage, blocks, std::marker::PhantomData));
    assert!(done.is_ok(), "{isa:?} has no vectors");
}
