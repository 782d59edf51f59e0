//! A setting of the system's allocator, for a program that must keep to a memory budget.
#![allow(unsafe_code)]

/// Has the whole process give large blocks back to the system as soon as they are freed.
///
/// By default glibc keeps up to 64 MiB of them for each thread that has ever built something. Other
/// allocators are left as they are.
pub fn release_freed_memory() {
    #[cfg(all(target_os = "linux", target_env = "gnu", not(miri)))]
    {
        use core::ffi::c_int;

        const M_MMAP_THRESHOLD: c_int = -3;
        /// Above the usual buffers of a program, which would otherwise each cost system calls.
        const LEAST_MAPPED: c_int = 256 << 10;
        unsafe extern "C" {
            fn mallopt(parameter: c_int, value: c_int) -> c_int;
        }
        // SAFETY: the declaration is that of glibc's `malloc.h`, and takes no pointers. The threshold only
        // chooses between two ways to allocate, and `free` itself moves it while other threads run.
        unsafe { mallopt(M_MMAP_THRESHOLD, LEAST_MAPPED) };
    }
}
