//! Choosing the instruction set at run time.

use std::sync::OnceLock;

use super::{Lane, MAX_WIDTH};

/// An instruction set that solvers can run on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Isa {
    /// One lane, without fused multiply-adds. Its results are the same on every machine.
    Scalar,
    /// Two lanes, on 64-bit ARM.
    Neon,
    /// Four lanes, on x86-64.
    Avx2,
    /// Eight lanes, on x86-64.
    Avx512,
}

/// Work that can run on any lane type.
pub trait Task {
    /// What the work gives.
    type Output;

    /// Does the work. Mark it `#[inline(always)]`.
    fn run<L: Lane>(self) -> Self::Output;
}

impl Isa {
    /// The instruction sets of this processor, narrowest first.
    pub fn available() -> impl Iterator<Item = Isa> {
        [Isa::Scalar, Isa::Neon, Isa::Avx2, Isa::Avx512]
            .into_iter()
            .filter(|isa| isa.is_available())
    }

    /// The widest of this processor, whatever the environment asks for.
    #[doc(hidden)]
    pub fn widest() -> Isa {
        Isa::available().last().unwrap_or(Isa::Scalar)
    }

    /// The one that solvers use: the widest available, or the available one that the environment
    /// variable `MINSOLVE_ISA` names.
    pub fn best() -> Isa {
        static BEST: OnceLock<Isa> = OnceLock::new();
        *BEST.get_or_init(|| {
            let wanted = std::env::var("MINSOLVE_ISA").unwrap_or_default();
            let named = Isa::available().find(|isa| isa.name().eq_ignore_ascii_case(&wanted));
            named.unwrap_or_else(Isa::widest)
        })
    }

    /// `scalar`, `neon`, `avx2` or `avx512`.
    pub fn name(self) -> &'static str {
        match self {
            Isa::Scalar => "scalar",
            Isa::Neon => "neon",
            Isa::Avx2 => "avx2",
            Isa::Avx512 => "avx512",
        }
    }

    #[inline]
    fn is_available(self) -> bool {
        match self {
            Isa::Scalar => true,
            #[cfg(target_arch = "aarch64")]
            Isa::Neon => super::simd::Neon::is_available(),
            #[cfg(target_arch = "x86_64")]
            Isa::Avx2 => super::simd::Avx2::is_available(),
            #[cfg(target_arch = "x86_64")]
            Isa::Avx512 => super::simd::Avx512::is_available(),
            _ => false,
        }
    }

    /// A narrower one with the same results, if that has lanes for `count` instances. Its instructions wait less, and on
    /// some processors take half the time.
    #[inline]
    pub(crate) fn narrowed_to(self, count: usize) -> Isa {
        match self {
            Isa::Avx512 if count <= MAX_WIDTH / 2 && self.is_available() => Isa::Avx2,
            _ => self,
        }
    }

    /// Runs `task` on this instruction set's lanes, or on scalars if the processor lacks it.
    #[doc(hidden)]
    #[inline]
    pub fn run<T: Task>(self, task: T) -> T::Output {
        self.run_on_vectors(task).unwrap_or_else(on::<f64, T>)
    }

    /// [`Isa::run`] for rare work, which is not worth a copy for AVX-512. AVX2 gives the same results.
    #[doc(hidden)]
    #[inline]
    pub fn run_rare<T: Task>(self, task: T) -> T::Output {
        self.run_on_narrow_vectors(task).unwrap_or_else(on::<f64, T>)
    }

    /// [`Isa::run_on_vectors`] for work on a few numbers, which AVX2 does sooner than AVX-512, with the same results.
    #[inline]
    pub(crate) fn run_on_narrow_vectors<T: Task>(self, task: T) -> Result<T::Output, T> {
        match self {
            #[cfg(target_arch = "aarch64")]
            Isa::Neon if self.is_available() => Ok(on::<super::simd::Neon, T>(task)),
            #[cfg(target_arch = "x86_64")]
            Isa::Avx2 | Isa::Avx512 if self.is_available() => Ok(on::<super::simd::Avx2, T>(task)),
            _ => Err(task),
        }
    }

    /// Runs `task` if this is a vector instruction set of the processor, and otherwise gives it back. No
    /// scalar copy of it is compiled.
    #[doc(hidden)]
    #[inline]
    pub fn run_on_vectors<T: Task>(self, task: T) -> Result<T::Output, T> {
        match self {
            #[cfg(target_arch = "aarch64")]
            Isa::Neon if self.is_available() => Ok(on::<super::simd::Neon, T>(task)),
            #[cfg(target_arch = "x86_64")]
            Isa::Avx2 if self.is_available() => Ok(on::<super::simd::Avx2, T>(task)),
            #[cfg(target_arch = "x86_64")]
            Isa::Avx512 if self.is_available() => Ok(on::<super::simd::Avx512, T>(task)),
            _ => Err(task),
        }
    }
}

#[inline(always)]
fn on<L: Lane, T: Task>(task: T) -> T::Output {
    L::outline(
        #[inline(always)]
        || task.run::<L>(),
    )
}
