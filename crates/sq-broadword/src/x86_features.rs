//! What an x86-64 CPU can do.
#![allow(unsafe_code)]

use core::arch::x86_64::__cpuid;

/// Whether every feature that `enter_v3` enables is present.
pub(crate) fn has_v3() -> bool {
    #[cfg(feature = "std")]
    {
        use std::is_x86_feature_detected as has;
        has!("popcnt") && has!("lzcnt") && has!("bmi1") && has!("bmi2") && has!("avx2")
    }
    #[cfg(not(feature = "std"))]
    cfg!(all(
        target_feature = "popcnt",
        target_feature = "lzcnt",
        target_feature = "bmi1",
        target_feature = "bmi2",
        target_feature = "avx2"
    ))
}

/// AMD before Zen 3, and Hygon's copy of Zen 1, run PDEP in microcode: up to 300 cycles.
#[allow(unused_unsafe, reason = "`__cpuid` is safe only on newer compilers")]
pub(crate) fn has_slow_pdep() -> bool {
    const ZEN_3: u32 = 0x19;
    // SAFETY: every x86-64 CPU has CPUID leaves 0 and 1.
    let (vendor, signature) = unsafe { (__cpuid(0).ebx, __cpuid(1).eax) };
    let family = ((signature >> 8) & 0xf) + ((signature >> 20) & 0xff);
    matches!(&vendor.to_le_bytes(), b"Auth" | b"Hygo") && family < ZEN_3
}
