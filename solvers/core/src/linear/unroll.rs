//! Writing out an outer loop, which the compiler will not do on its own. Where a solver's sizes are
//! constants, the triangular loops inside then have constant lengths too, and unroll into plain arithmetic.

use crate::lane::Lane;

/// Longer loops would outgrow the instruction cache.
const MOST: usize = 10;

/// Runs a long `body` in place where the sizes are constants. Otherwise it gets a function of its own, since the time to
/// compile one grows faster than its length. Mark the closure `#[inline(always)]`.
#[inline(always)]
pub fn section<L: Lane, const UNROLL: bool, R>(body: impl FnOnce() -> R) -> R {
    if const { UNROLL } { body() } else { L::outline(body) }
}

/// Calls `body` with each number below `count`. Mark the closure `#[inline(always)]`.
#[inline(always)]
pub fn repeat<const UNROLL: bool>(count: usize, mut body: impl FnMut(usize)) {
    if const { UNROLL && !cfg!(unoptimised) } && count <= MOST {
        macro_rules! steps {
            ($($index:literal)*) => { $(if $index < count { body($index); })* };
        }
        steps!(0 1 2 3 4 5 6 7 8 9);
    } else {
        for index in 0..count {
            body(index);
        }
    }
}
