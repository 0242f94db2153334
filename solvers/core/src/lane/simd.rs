//! The vector lane types, on pulp's instruction-set tokens.
//!
//! These types are private, and `Isa::run` hands one to generic code only after detecting its
//! instruction set. That is what makes each unchecked token below sound.

#![cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]

use std::ops::{Add, BitAnd, BitOr, Div, Mul, Neg, Not, Sub};

use pulp::Simd;

use super::scalar::methods;
use super::{Lane, MAX_WIDTH, Mask};

macro_rules! operator {
    ($type:ident, $token:ident, $trait:ident, $method:ident, $call:ident) => {
        impl $trait for $type {
            type Output = Self;
            methods! { fn $method(self, other: Self) -> Self { Self($token().$call(self.0, other.0)) } }
        }
    };
}

// pulp's own `abs` and `select` of floats go through functions that are not always inlined, so both work on bits here.

/// Defines `$lane` and `$mask` on the token type `$simd`. What pulp has no portable form of comes in
/// the two blocks.
macro_rules! lane_type {
    ($lane:ident, $mask:ident, $token:ident: $simd:ty, mask { $($mask_items:tt)* } lane { $($lane_items:tt)* }) => {
        #[inline(always)]
        fn $token() -> $simd {
            // SAFETY: see the module's documentation.
            unsafe { <$simd>::new_unchecked() }
        }

        #[derive(Clone, Copy, Debug)]
        #[repr(transparent)]
        pub(super) struct $lane(<$simd as Simd>::f64s);

        // SAFETY: a transparent wrapper of a `Pod` type.
        unsafe impl bytemuck::Zeroable for $lane {}
        // SAFETY: as above.
        unsafe impl bytemuck::Pod for $lane {}

        #[derive(Clone, Copy)]
        pub(super) struct $mask(<$simd as Simd>::m64s);

        operator!($lane, $token, Add, add, add_f64s);
        operator!($lane, $token, Sub, sub, sub_f64s);
        operator!($lane, $token, Mul, mul, mul_f64s);
        operator!($lane, $token, Div, div, div_f64s);
        operator!($mask, $token, BitAnd, bitand, and_m64s);
        operator!($mask, $token, BitOr, bitor, or_m64s);

        impl Neg for $lane {
            type Output = Self;
            methods! { fn neg(self) -> Self { self.xor(Self::splat(-0.0)) } }
        }

        impl Not for $mask {
            type Output = Self;
            methods! { fn not(self) -> Self { Self($token().not_m64s(self.0)) } }
        }

        impl Mask for $mask {
            $($mask_items)*
        }

        impl Lane for $lane {
            const WIDTH: usize = <$simd as Simd>::F64_LANES;
            type Mask = $mask;

            // Called from a function without the instruction set, the body cannot be inlined.
            #[inline(never)]
            fn outline<R>(body: impl FnOnce() -> R) -> R {
                $token().vectorize(body)
            }

            methods! {
                fn splat(value: f64) -> Self { Self($token().splat_f64s(value)) }
                fn fma(self, factor: Self, term: Self) -> Self { Self($token().mul_add_f64s(self.0, factor.0, term.0)) }
                fn fnma(self, factor: Self, term: Self) -> Self { Self($token().negate_mul_add_f64s(self.0, factor.0, term.0)) }
                fn sqrt(self) -> Self { Self($token().sqrt_f64s(self.0)) }
                fn abs(self) -> Self { self.and(Self::splat(f64::from_bits(u64::MAX >> 1))) }
                fn max(self, other: Self) -> Self { Self($token().max_f64s(self.0, other.0)) }
                fn min(self, other: Self) -> Self { Self($token().min_f64s(self.0, other.0)) }
                fn less(self, other: Self) -> $mask { $mask($token().less_than_f64s(self.0, other.0)) }
                fn at_most(self, other: Self) -> $mask { $mask($token().less_than_or_equal_f64s(self.0, other.0)) }
                fn equals(self, other: Self) -> $mask { $mask($token().equal_f64s(self.0, other.0)) }
                fn select(mask: $mask, then: Self, other: Self) -> Self { Self(bytemuck::cast($token().select_u64s(mask.0, bytemuck::cast(then.0), bytemuck::cast(other.0)))) }
                fn xor(self, other: Self) -> Self { Self($token().xor_f64s(self.0, other.0)) }
                fn and(self, other: Self) -> Self { Self($token().and_f64s(self.0, other.0)) }
            }

            $($lane_items)*
        }
    };
}

#[cfg(target_arch = "x86_64")]
lane_type! {
    Avx512, Avx512Mask, v4: pulp::x86::V4,
    mask {
        methods! {
            fn bits(self) -> u32 { self.0.0.into() }
            fn from_bits(bits: u32) -> Self { Self(pulp::b8(bits as u8)) }
        }
    }
    lane {
        type Permutation = std::arch::x86_64::__m512i;
        methods! {
            fn permutation(sources: &[u8; MAX_WIDTH]) -> Self::Permutation {
                v4().avx512f._mm512_cvtepu8_epi64(bytemuck::cast([u64::from_le_bytes(*sources), 0]))
            }
            fn permute(self, permutation: Self::Permutation) -> Self {
                Self(bytemuck::cast(v4().avx512f._mm512_permutexvar_pd(permutation, bytemuck::cast(self.0))))
            }
        }

        #[inline(always)]
        fn transpose(block: &mut [Self]) {
            const EVEN_PAIRS: i32 = 0b10_00_10_00;
            const ODD_PAIRS: i32 = 0b11_01_11_01;
            let (avx, block) = (v4().avx512f, &mut block[..8]);
            let mut rows: [_; 8] = std::array::from_fn(|row| bytemuck::cast(block[row]));
            for i in [0, 2, 4, 6] {
                let (a, b) = (rows[i], rows[i + 1]);
                (rows[i], rows[i + 1]) = (avx._mm512_unpacklo_pd(a, b), avx._mm512_unpackhi_pd(a, b));
            }
            for (i, j) in [(0, 2), (1, 3), (4, 6), (5, 7), (0, 4), (1, 5), (2, 6), (3, 7)] {
                let (a, b) = (rows[i], rows[j]);
                (rows[i], rows[j]) = (avx._mm512_shuffle_f64x2::<EVEN_PAIRS>(a, b), avx._mm512_shuffle_f64x2::<ODD_PAIRS>(a, b));
            }
            block.copy_from_slice(bytemuck::cast_slice(&rows));
        }
    }
}

#[cfg(target_arch = "x86_64")]
lane_type! {
    Avx2, Avx2Mask, v3: pulp::x86::V3,
    mask {
        methods! {
            fn bits(self) -> u32 { v3().avx._mm256_movemask_pd(pulp::cast(self.0)) as u32 }
            fn from_bits(bits: u32) -> Self {
                let flags = bytemuck::cast([1_u64, 2, 4, 8]);
                Self(v3().equal_u64s(v3().and_u64s(v3().splat_u64s(bits.into()), flags), flags))
            }
        }
    }
    lane {
        type Permutation = std::arch::x86_64::__m256i;
        methods! {
            fn permutation(sources: &[u8; MAX_WIDTH]) -> Self::Permutation {
                // AVX2 permutes across its halves only in 32-bit pieces.
                let halves = |lane: usize| u64::from(sources[lane]) * 0x2_0000_0002 + (1 << 32);
                bytemuck::cast([halves(0), halves(1), halves(2), halves(3)])
            }
            fn permute(self, permutation: Self::Permutation) -> Self {
                Self(bytemuck::cast(v3().avx2._mm256_permutevar8x32_ps(bytemuck::cast(self.0), permutation)))
            }
        }

        #[inline(always)]
        fn transpose(block: &mut [Self]) {
            const LOW_HALVES: i32 = 0x20;
            const HIGH_HALVES: i32 = 0x31;
            let (avx, block) = (v3().avx, &mut block[..4]);
            let mut rows: [_; 4] = std::array::from_fn(|row| bytemuck::cast(block[row]));
            for i in [0, 2] {
                let (a, b) = (rows[i], rows[i + 1]);
                (rows[i], rows[i + 1]) = (avx._mm256_unpacklo_pd(a, b), avx._mm256_unpackhi_pd(a, b));
            }
            for i in [0, 1] {
                let (a, b) = (rows[i], rows[i + 2]);
                (rows[i], rows[i + 2]) = (avx._mm256_permute2f128_pd::<LOW_HALVES>(a, b), avx._mm256_permute2f128_pd::<HIGH_HALVES>(a, b));
            }
            block.copy_from_slice(bytemuck::cast_slice(&rows));
        }
    }
}

#[cfg(target_arch = "aarch64")]
lane_type! {
    Neon, NeonMask, neon: pulp::aarch64::Neon,
    mask {
        methods! {
            fn bits(self) -> u32 {
                let flags = Neon::select(self, bytemuck::cast([1_u64, 2]), Neon::zero());
                let [low, high]: [u64; 2] = bytemuck::cast(flags);
                (low | high) as u32
            }
            fn from_bits(bits: u32) -> Self {
                Neon::zero().less(bytemuck::cast([f64::from(bits & 1), f64::from(bits & 2)]))
            }
        }
    }
    lane {
        type Permutation = [u8; 2];
        methods! {
            fn permutation(sources: &[u8; MAX_WIDTH]) -> [u8; 2] { [sources[0], sources[1]] }
            fn permute(self, permutation: [u8; 2]) -> Self {
                bytemuck::cast(permutation.map(|source| self.lanes()[usize::from(source & 1)]))
            }
        }
    }
}
