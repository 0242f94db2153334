//! Working memory, aligned for any lane type.

use std::cell::Cell;
use std::sync::Mutex;

use super::MAX_WIDTH;
use crate::random::Rng;

/// The blocks of one pooled buffer: 256 KiB, which the retries of small solvers fit in.
const POOLED_BLOCKS: usize = 4096;
/// Beyond this many threads at once, a thread allocates a buffer of its own.
const POOLED_BUFFERS: usize = 16;

/// All zeros, so it takes no room in the program's file, and no memory until it is used.
static POOL: [Mutex<[Block; POOLED_BLOCKS]>; POOLED_BUFFERS] =
    [const { Mutex::new([Block::ZERO; POOLED_BLOCKS]) }; POOLED_BUFFERS];

thread_local! {
    static KEPT: Cell<Vec<Block>> = const { Cell::new(Vec::new()) };
    /// The pooled buffer that this thread had last, which its caches still hold.
    static LAST_POOLED: Cell<usize> = const { Cell::new(0) };
}

/// Room for one value of any lane type. Cast a slice of these with `bytemuck`.
#[derive(Clone, Copy, Debug)]
#[repr(C, align(64))]
pub struct Block([f64; MAX_WIDTH]);

// SAFETY: eight `f64` fill the 64 bytes, so there is no padding, and every bit pattern is valid.
unsafe impl bytemuck::Zeroable for Block {}
// SAFETY: as above.
unsafe impl bytemuck::Pod for Block {}

impl Block {
    /// All zeros.
    pub const ZERO: Block = Block([0.0; MAX_WIDTH]);
}

/// Lends `blocks` blocks with unspecified contents. Each thread keeps its buffer between calls, so
/// only the first call of a size allocates.
#[inline]
pub fn with_heap_scratch<R>(blocks: usize, body: impl FnOnce(&mut [Block]) -> R) -> R {
    let mut buffer = KEPT.try_with(Cell::take).unwrap_or_default();
    if buffer.len() < blocks {
        buffer.resize(blocks, Block::ZERO);
    }
    let result = body(&mut buffer[..blocks]);
    // A thread that is shutting down has nowhere to keep the buffer, and drops it.
    let _ = KEPT.try_with(|kept| kept.set(buffer));
    result
}

/// Lends `blocks` blocks with unspecified contents, from a static pool if they fit and one of its buffers is
/// free. That takes neither stack nor an allocation.
#[inline]
pub fn with_scratch<R>(blocks: usize, body: impl FnOnce(&mut [Block]) -> R) -> R {
    let first = LAST_POOLED.get();
    let buffers = if blocks <= POOLED_BLOCKS { POOLED_BUFFERS } else { 0 };
    let free = (first..first + buffers)
        .map(|index| index % POOLED_BUFFERS)
        .find_map(|index| POOL[index].try_lock().ok().inspect(|_| LAST_POOLED.set(index)));
    match free {
        Some(mut buffer) => body(&mut buffer[..blocks]),
        None => with_heap_scratch(blocks, body),
    }
}

/// For tests: overwrites the free pooled buffers and this thread's with random bits, and every third block
/// with NaN.
pub fn fill_scratch_with_noise(seed: u64) {
    let mut rng = Rng::new(seed);
    let mut fill = |blocks: &mut [Block]| {
        for block in blocks {
            let bits = if rng.below(3) == 0 { u64::MAX } else { 0 };
            block.0.fill_with(|| f64::from_bits(bits | rng.next_u64()));
        }
    };
    POOL.iter()
        .filter_map(|buffer| buffer.try_lock().ok())
        .for_each(|mut buffer| fill(&mut *buffer));
    let mut kept = KEPT.take();
    fill(&mut kept);
    KEPT.set(kept);
}

/// Lends `N` blocks on the stack, with unspecified contents.
#[inline(always)]
pub fn with_stack_scratch<const N: usize, R>(body: impl FnOnce(&mut [Block]) -> R) -> R {
    #[cfg(all(any(target_arch = "x86_64", target_arch = "aarch64"), not(miri)))]
    {
        // Clearing the buffer would take a tenth of a small solver's time.
        let mut buffer = std::mem::MaybeUninit::<[Block; N]>::uninit();
        // SAFETY: to the compiler, the assembly fills the buffer with bytes of its own choosing, and any
        // bytes are a valid `Block`.
        body(unsafe {
            std::arch::asm!("/* {} */", in(reg) buffer.as_mut_ptr(), options(nostack, preserves_flags));
            buffer.assume_init_mut()
        })
    }
    #[cfg(not(all(any(target_arch = "x86_64", target_arch = "aarch64"), not(miri))))]
    body(&mut [Block::ZERO; N])
}

/// Takes the first `len` values off `scratch`.
#[inline(always)]
pub fn split_off<'a, T>(scratch: &mut &'a mut [T], len: usize) -> &'a mut [T] {
    let (front, rest) = std::mem::take(scratch).split_at_mut(len);
    *scratch = rest;
    front
}
