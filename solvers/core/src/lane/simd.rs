//! The vector lane types, on the standard library's intrinsics.
//!
//! These types are private, and `Isa::run` hands one to generic code only after detecting its instruction set. That is what
//! makes each call of an intrinsic sound.
//!
//! A solver is tens of thousands of these operations, all inlined. Every layer of wrappers around them is inlined and taken
//! apart again each time, which is why no SIMD crate stands in between.

#![cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
mod lane_type;
#[cfg(target_arch = "aarch64")]
mod neon;

#[cfg(target_arch = "x86_64")]
pub(super) use avx2::Avx2;
#[cfg(target_arch = "x86_64")]
pub(super) use avx512::Avx512;
#[cfg(target_arch = "aarch64")]
pub(super) use neon::Neon;
