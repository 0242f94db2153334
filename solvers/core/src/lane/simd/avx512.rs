//! Eight lanes, on x86-64.

use std::arch::x86_64::*;
use std::ops::{BitAnd, BitOr};

use super::lane_type::{intrinsics, lane_type, operators};
use crate::lane::{Lane, MAX_WIDTH, Mask};

operators!(Avx512: Add::add = _mm512_add_pd, Sub::sub = _mm512_sub_pd, Mul::mul = _mm512_mul_pd, Div::div = _mm512_div_pd);
operators!(Avx512Mask: BitAnd::bitand = BitAnd::bitand, BitOr::bitor = BitOr::bitor);

impl std::ops::Not for Avx512Mask {
    type Output = Self;
    intrinsics! { fn not(self) -> Self { Self(!self.0) } }
}

impl Mask for Avx512Mask {
    intrinsics! {
        fn bits(self) -> u32 { self.0.into() }
        fn from_bits(bits: u32) -> Self { Self(bits as u8) }
    }
}

lane_type! {
    Avx512(__m512d), Avx512Mask(__mmask8),
    features: is_x86_feature_detected [
        "avx2", "fma", "bmi1", "bmi2", "lzcnt", "popcnt", "avx512f", "avx512bw", "avx512cd", "avx512dq", "avx512vl"
    ],
    lane {
        type Permutation = __m512i;

        intrinsics! {
            fn splat(value: f64) -> Self { Self(_mm512_set1_pd(value)) }
            fn fma(self, factor: Self, term: Self) -> Self { Self(_mm512_fmadd_pd(self.0, factor.0, term.0)) }
            fn fnma(self, factor: Self, term: Self) -> Self { Self(_mm512_fnmadd_pd(self.0, factor.0, term.0)) }
            fn sqrt(self) -> Self { Self(_mm512_sqrt_pd(self.0)) }
            fn max(self, other: Self) -> Self { Self(_mm512_max_pd(self.0, other.0)) }
            fn min(self, other: Self) -> Self { Self(_mm512_min_pd(self.0, other.0)) }
            fn less(self, other: Self) -> Avx512Mask { Avx512Mask(_mm512_cmp_pd_mask::<_CMP_LT_OQ>(self.0, other.0)) }
            fn at_most(self, other: Self) -> Avx512Mask { Avx512Mask(_mm512_cmp_pd_mask::<_CMP_LE_OQ>(self.0, other.0)) }
            fn equals(self, other: Self) -> Avx512Mask { Avx512Mask(_mm512_cmp_pd_mask::<_CMP_EQ_OQ>(self.0, other.0)) }
            fn select(mask: Avx512Mask, then: Self, other: Self) -> Self { Self(_mm512_mask_blend_pd(mask.0, other.0, then.0)) }
            fn xor(self, other: Self) -> Self { Self(_mm512_xor_pd(self.0, other.0)) }
            fn and(self, other: Self) -> Self { Self(_mm512_and_pd(self.0, other.0)) }

            fn permutation(sources: &[u8; MAX_WIDTH]) -> __m512i {
                _mm512_cvtepu8_epi64(_mm_cvtsi64_si128(i64::from_le_bytes(*sources)))
            }
            fn permute(self, permutation: __m512i) -> Self { Self(_mm512_permutexvar_pd(permutation, self.0)) }

            fn transpose(block: &mut [Self]) {
                const EVEN_PAIRS: i32 = 0b10_00_10_00;
                const ODD_PAIRS: i32 = 0b11_01_11_01;
                let rows = &mut block[..8];
                for i in [0, 2, 4, 6] {
                    let (a, b) = (rows[i].0, rows[i + 1].0);
                    (rows[i].0, rows[i + 1].0) = (_mm512_unpacklo_pd(a, b), _mm512_unpackhi_pd(a, b));
                }
                for (i, j) in [(0, 2), (1, 3), (4, 6), (5, 7), (0, 4), (1, 5), (2, 6), (3, 7)] {
                    let (a, b) = (rows[i].0, rows[j].0);
                    (rows[i].0, rows[j].0) = (_mm512_shuffle_f64x2::<EVEN_PAIRS>(a, b), _mm512_shuffle_f64x2::<ODD_PAIRS>(a, b));
                }
            }
        }
    }
}
