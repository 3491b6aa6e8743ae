//! A heap that is quick to grow. A third of a short run otherwise goes to page faults.

#![allow(unsafe_code, reason = "two hints to the C library")]

/// Has the allocator keep what is freed, and the kernel back the heap's start with huge pages.
/// Both are only hints. Call it before any thread starts.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
pub fn prepare() {
    /// glibc takes blocks below this from the heap. It accepts no more.
    const LARGEST_BLOCK: usize = 32 << 20;
    const HUGE_PAGE: usize = 2 << 20;

    // SAFETY: these settings have no precondition while there is one thread.
    unsafe {
        libc::mallopt(libc::M_MMAP_THRESHOLD, LARGEST_BLOCK as i32);
        libc::mallopt(libc::M_TRIM_THRESHOLD, 2 * LARGEST_BLOCK as i32);
    }
    // It is never touched, and later blocks take its place once it is dropped.
    let mut room = Vec::<u8>::new();
    if room.try_reserve_exact(LARGEST_BLOCK - HUGE_PAGE).is_ok() {
        let start = room.as_mut_ptr();
        let skipped = start.align_offset(HUGE_PAGE);
        let length = (room.capacity() - skipped) / HUGE_PAGE * HUGE_PAGE;
        // SAFETY: the range lies within `room`, and this advice changes no content.
        unsafe { libc::madvise(start.add(skipped).cast(), length, libc::MADV_HUGEPAGE) };
    }
}

#[cfg(not(all(target_os = "linux", target_env = "gnu")))]
pub fn prepare() {}

/// Keeps a value until the process ends. Freeing a large problem piece by piece would only delay that.
pub fn keep<T>(value: T) -> &'static T {
    Box::leak(Box::new(value))
}
