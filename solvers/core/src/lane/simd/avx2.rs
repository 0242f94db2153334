//! Four lanes, on x86-64.

use std::arch::x86_64::*;

use super::lane_type::{intrinsics, lane_type, operators};
use crate::lane::{Lane, MAX_WIDTH, Mask};

operators!(Avx2: Add::add = _mm256_add_pd, Sub::sub = _mm256_sub_pd, Mul::mul = _mm256_mul_pd, Div::div = _mm256_div_pd);
operators!(Avx2Mask: BitAnd::bitand = _mm256_and_si256, BitOr::bitor = _mm256_or_si256);

impl std::ops::Not for Avx2Mask {
    type Output = Self;
    intrinsics! { fn not(self) -> Self { Self(_mm256_xor_si256(self.0, _mm256_set1_epi64x(-1))) } }
}

impl Mask for Avx2Mask {
    intrinsics! {
        fn bits(self) -> u32 { _mm256_movemask_pd(_mm256_castsi256_pd(self.0)) as u32 }
        fn from_bits(bits: u32) -> Self {
            let flags = _mm256_setr_epi64x(1, 2, 4, 8);
            Self(_mm256_cmpeq_epi64(_mm256_and_si256(_mm256_set1_epi64x(bits.into()), flags), flags))
        }
    }
}

lane_type! {
    Avx2(__m256d), Avx2Mask(__m256i),
    features: is_x86_feature_detected ["avx2", "fma", "bmi1", "bmi2", "lzcnt", "popcnt"],
    lane {
        type Permutation = __m256i;

        intrinsics! {
            fn splat(value: f64) -> Self { Self(_mm256_set1_pd(value)) }
            fn fma(self, factor: Self, term: Self) -> Self { Self(_mm256_fmadd_pd(self.0, factor.0, term.0)) }
            fn fnma(self, factor: Self, term: Self) -> Self { Self(_mm256_fnmadd_pd(self.0, factor.0, term.0)) }
            fn sqrt(self) -> Self { Self(_mm256_sqrt_pd(self.0)) }
            fn max(self, other: Self) -> Self { Self(_mm256_max_pd(self.0, other.0)) }
            fn min(self, other: Self) -> Self { Self(_mm256_min_pd(self.0, other.0)) }
            fn less(self, other: Self) -> Avx2Mask { Avx2Mask(_mm256_castpd_si256(_mm256_cmp_pd::<_CMP_LT_OQ>(self.0, other.0))) }
            fn at_most(self, other: Self) -> Avx2Mask { Avx2Mask(_mm256_castpd_si256(_mm256_cmp_pd::<_CMP_LE_OQ>(self.0, other.0))) }
            fn equals(self, other: Self) -> Avx2Mask { Avx2Mask(_mm256_castpd_si256(_mm256_cmp_pd::<_CMP_EQ_OQ>(self.0, other.0))) }
            fn select(mask: Avx2Mask, then: Self, other: Self) -> Self { Self(_mm256_blendv_pd(other.0, then.0, _mm256_castsi256_pd(mask.0))) }
            fn xor(self, other: Self) -> Self { Self(_mm256_xor_pd(self.0, other.0)) }
            fn and(self, other: Self) -> Self { Self(_mm256_and_pd(self.0, other.0)) }

            fn permutation(sources: &[u8; MAX_WIDTH]) -> __m256i {
                // AVX2 permutes across its halves only in 32-bit pieces.
                let halves = |lane: usize| i64::from(sources[lane]) * 0x2_0000_0002 + (1 << 32);
                _mm256_setr_epi64x(halves(0), halves(1), halves(2), halves(3))
            }
            fn permute(self, permutation: __m256i) -> Self {
                Self(_mm256_castps_pd(_mm256_permutevar8x32_ps(_mm256_castpd_ps(self.0), permutation)))
            }

            fn transpose(block: &mut [Self]) {
                const LOW_HALVES: i32 = 0x20;
                const HIGH_HALVES: i32 = 0x31;
                let rows = &mut block[..4];
                for i in [0, 2] {
                    let (a, b) = (rows[i].0, rows[i + 1].0);
                    (rows[i].0, rows[i + 1].0) = (_mm256_unpacklo_pd(a, b), _mm256_unpackhi_pd(a, b));
                }
                for i in [0, 1] {
                    let (a, b) = (rows[i].0, rows[i + 2].0);
                    (rows[i].0, rows[i + 2].0) = (_mm256_permute2f128_pd::<LOW_HALVES>(a, b), _mm256_permute2f128_pd::<HIGH_HALVES>(a, b));
                }
            }
        }
    }
}
