//! What the vector lane types have in common.

/// Methods whose bodies call intrinsics.
macro_rules! intrinsics {
    ($(fn $name:ident($($argument:tt)*) $(-> $result:ty)? { $($body:tt)* })*) => {$(
        #[cfg_attr(not(unoptimised), inline(always))]
        #[allow(unused_unsafe, reason = "some intrinsics are safe on some targets")]
        fn $name($($argument)*) $(-> $result)? {
            // SAFETY: see the documentation of `simd`.
            unsafe { $($body)* }
        }
    )*};
}

macro_rules! operators {
    ($type:ident: $($trait:ident::$method:ident = $intrinsic:path),*) => {$(
        impl std::ops::$trait for $type {
            type Output = Self;
            intrinsics! { fn $method(self, other: Self) -> Self { Self($intrinsic(self.0, other.0)) } }
        }
    )*};
}

/// Defines `$lane` and `$mask` as wrappers of two vector types, for a processor with these `features`. `lane` has the items of
/// `Lane` that are particular to it.
macro_rules! lane_type {
    (
        $lane:ident($vector:ty), $mask:ident($flags:ty),
        features: $detect:ident [$($feature:tt),*],
        lane { $($items:tt)* }
    ) => {
        #[derive(Clone, Copy, Debug)]
        #[repr(transparent)]
        pub(in crate::lane) struct $lane($vector);

        // SAFETY: it is a vector of floats, with no padding, and any bits are valid.
        unsafe impl bytemuck::Zeroable for $lane {}
        // SAFETY: as above.
        unsafe impl bytemuck::Pod for $lane {}

        #[derive(Clone, Copy)]
        pub(in crate::lane) struct $mask($flags);

        impl $lane {
            #[inline]
            pub fn is_available() -> bool {
                static IS_AVAILABLE: std::sync::OnceLock<bool> = std::sync::OnceLock::new();
                *IS_AVAILABLE.get_or_init(|| $(std::arch::$detect!($feature))&&*)
            }
        }

        impl std::ops::Neg for $lane {
            type Output = Self;
            intrinsics! { fn neg(self) -> Self { self.xor(Self::splat(-0.0)) } }
        }

        impl Lane for $lane {
            const WIDTH: usize = size_of::<$vector>() / size_of::<f64>();
            type Mask = $mask;

            // Called from a function without the instruction set, the body cannot be inlined.
            #[inline(never)]
            fn outline<R>(body: impl FnOnce() -> R) -> R {
                $(#[target_feature(enable = $feature)])*
                fn with_vectors<R>(body: impl FnOnce() -> R) -> R {
                    body()
                }
                // SAFETY: see the documentation of `simd`.
                unsafe { with_vectors(body) }
            }

            intrinsics! {
                fn abs(self) -> Self { self.and(Self::splat(f64::from_bits(u64::MAX >> 1))) }
            }

            $($items)*
        }
    };
}

pub(super) use {intrinsics, lane_type, operators};
