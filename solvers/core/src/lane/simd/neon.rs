//! Two lanes, on 64-bit ARM.

use std::arch::aarch64::*;

use super::lane_type::{intrinsics, lane_type, operators};
use crate::lane::{Lane, MAX_WIDTH, Mask};

operators!(Neon: Add::add = vaddq_f64, Sub::sub = vsubq_f64, Mul::mul = vmulq_f64, Div::div = vdivq_f64);
operators!(NeonMask: BitAnd::bitand = vandq_u64, BitOr::bitor = vorrq_u64);

impl std::ops::Not for NeonMask {
    type Output = Self;
    intrinsics! { fn not(self) -> Self { Self(veorq_u64(self.0, vdupq_n_u64(u64::MAX))) } }
}

impl Mask for NeonMask {
    intrinsics! {
        fn bits(self) -> u32 { (vgetq_lane_u64::<0>(self.0) & 1 | vgetq_lane_u64::<1>(self.0) & 2) as u32 }
        fn from_bits(bits: u32) -> Self {
            Self(vtstq_u64(vdupq_n_u64(bits.into()), vcombine_u64(vcreate_u64(1), vcreate_u64(2))))
        }
    }
}

lane_type! {
    Neon(float64x2_t), NeonMask(uint64x2_t),
    features: is_aarch64_feature_detected ["neon"],
    lane {
        type Permutation = [u8; 2];

        intrinsics! {
            fn splat(value: f64) -> Self { Self(vdupq_n_f64(value)) }
            fn fma(self, factor: Self, term: Self) -> Self { Self(vfmaq_f64(term.0, self.0, factor.0)) }
            fn fnma(self, factor: Self, term: Self) -> Self { Self(vfmsq_f64(term.0, self.0, factor.0)) }
            fn sqrt(self) -> Self { Self(vsqrtq_f64(self.0)) }
            fn max(self, other: Self) -> Self { Self(vmaxq_f64(self.0, other.0)) }
            fn min(self, other: Self) -> Self { Self(vminq_f64(self.0, other.0)) }
            fn less(self, other: Self) -> NeonMask { NeonMask(vcltq_f64(self.0, other.0)) }
            fn at_most(self, other: Self) -> NeonMask { NeonMask(vcleq_f64(self.0, other.0)) }
            fn equals(self, other: Self) -> NeonMask { NeonMask(vceqq_f64(self.0, other.0)) }
            fn select(mask: NeonMask, then: Self, other: Self) -> Self { Self(vbslq_f64(mask.0, then.0, other.0)) }
            fn xor(self, other: Self) -> Self {
                Self(vreinterpretq_f64_u64(veorq_u64(vreinterpretq_u64_f64(self.0), vreinterpretq_u64_f64(other.0))))
            }
            fn and(self, other: Self) -> Self {
                Self(vreinterpretq_f64_u64(vandq_u64(vreinterpretq_u64_f64(self.0), vreinterpretq_u64_f64(other.0))))
            }

            fn permutation(sources: &[u8; MAX_WIDTH]) -> [u8; 2] { [sources[0], sources[1]] }
            fn permute(self, permutation: [u8; 2]) -> Self {
                bytemuck::cast(permutation.map(|source| self.lanes()[usize::from(source & 1)]))
            }
        }
    }
}
