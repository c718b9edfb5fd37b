//! The instruction sets of the integer kernels, chosen at run time.
//!
//! `pulp` serves the float kernels. It knows neither 8-bit dot products nor vector population
//! counts, so the kernels that need those are dispatched here.

/// An instruction set that this processor is known to have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct InstructionSet(Family);

/// From the slowest to the fastest.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(not(target_arch = "x86_64"), expect(dead_code, reason = "only x86-64 has them all"))]
pub(super) enum Family {
    Portable,
    Avx2,
    /// AVX2 with 8-bit dot products.
    AvxVnni,
    Avx512,
    /// AVX-512 with 8-bit dot products.
    Avx512Vnni,
    /// The same with population counts.
    Avx512Popcount,
}

#[cfg(test)]
thread_local! {
    /// Makes this thread use the given kernels.
    pub(crate) static FORCED: std::cell::Cell<Option<InstructionSet>> =
        const { std::cell::Cell::new(None) };
}

impl InstructionSet {
    pub const PORTABLE: Self = Self(Family::Portable);

    /// All that this processor has, from the slowest to the fastest.
    pub fn available() -> impl Iterator<Item = Self> {
        #[cfg(target_arch = "x86_64")]
        let families = {
            use std::arch::is_x86_feature_detected as has;
            let avx2 = has!("avx2") && has!("fma") && has!("popcnt");
            let avx512 = avx2 && has!("avx512f") && has!("avx512bw") && has!("avx512vl");
            let vnni = avx512 && has!("avx512vnni");
            [
                (Family::Portable, true),
                (Family::Avx2, avx2),
                (Family::AvxVnni, avx2 && has!("avxvnni")),
                (Family::Avx512, avx512),
                (Family::Avx512Vnni, vnni),
                (Family::Avx512Popcount, vnni && has!("avx512vpopcntdq")),
            ]
        };
        #[cfg(not(target_arch = "x86_64"))]
        let families = [(Family::Portable, true)];
        families.into_iter().filter(|&(_, is_present)| is_present).map(|(family, _)| Self(family))
    }

    /// The fastest that this processor has.
    pub fn best() -> Self {
        #[cfg(test)]
        if let Some(forced) = FORCED.get() {
            return forced;
        }
        Self::available().last().unwrap_or(Self::PORTABLE)
    }

    pub(super) fn family(self) -> Family {
        self.0
    }

    /// Whether one instruction counts the ones of eight words.
    pub fn counts_ones(self) -> bool {
        self.0 == Family::Avx512Popcount
    }

    /// Runs plain `work` as the compiler vectorises it for this instruction set.
    ///
    /// Only code that is inlined into `work` is compiled so.
    #[inline(always)]
    #[cfg_attr(target_arch = "x86_64", expect(unsafe_code, reason = "a call across features"))]
    pub fn run<T>(self, work: impl FnOnce() -> T) -> T {
        #[cfg(target_arch = "x86_64")]
        {
            #[target_feature(enable = "avx2,fma,popcnt")]
            fn on_avx2<T>(work: impl FnOnce() -> T) -> T {
                work()
            }
            #[target_feature(
                enable = "avx512f,avx512bw,avx512vl,avx512vnni,avx512vpopcntdq,popcnt"
            )]
            fn on_avx512<T>(work: impl FnOnce() -> T) -> T {
                work()
            }
            // SAFETY: only `available` makes these families, after detecting their features.
            match self.0 {
                Family::Portable => {}
                Family::Avx512Popcount => return unsafe { on_avx512(work) },
                _ => return unsafe { on_avx2(work) },
            }
        }
        work()
    }
}
