//! Writing large output past the caches.
//!
//! An ordinary store first reads its cache line from memory, which halves the rate at which
//! memory can be filled. The system's `memset` avoids that, and so does this.

/// Copies a vector's bytes to memory, past the caches if it is aligned to 16. Call [`finish`]
/// before it is read again.
#[cfg(target_arch = "x86_64")]
#[inline(always)]
#[allow(unsafe_code, reason = "Rust has no safe streaming store")]
pub(super) fn store(source: &[u8], destination: &mut [u8]) {
    use std::arch::x86_64::{__m128i, _mm_stream_si128};
    let Ok(slots) = bytemuck::try_cast_slice_mut::<u8, __m128i>(destination) else {
        return destination.copy_from_slice(source);
    };
    for (slot, bytes) in slots.iter_mut().zip(source.as_chunks::<16>().0) {
        // SAFETY: `slot` is an aligned, exclusive reference, and SSE2 is part of x86-64.
        unsafe { _mm_stream_si128(slot, bytemuck::cast(*bytes)) };
    }
}

/// Orders the streaming stores before whatever follows.
#[cfg(target_arch = "x86_64")]
#[allow(unsafe_code, reason = "the intrinsic is only safe inside a `target_feature` function")]
pub(super) fn finish() {
    // SAFETY: SSE is part of x86-64.
    unsafe { std::arch::x86_64::_mm_sfence() };
}

/// Asks for the memory some way after these values. It suits output that comes in bursts too short
/// and too unaligned for [`store`].
#[cfg(target_arch = "x86_64")]
#[inline(always)]
#[allow(unsafe_code, reason = "the intrinsic is only safe inside a `target_feature` function")]
pub(super) fn prefetch_after<T>(values: &[T]) {
    use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
    const AHEAD_BYTES: usize = 4096;
    const LINE_BYTES: usize = 64;
    for offset in (0..size_of_val(values)).step_by(LINE_BYTES) {
        // SAFETY: SSE is part of x86-64, and a prefetch of any address neither reads nor faults.
        unsafe {
            _mm_prefetch::<_MM_HINT_T0>(
                values.as_ptr().cast::<i8>().wrapping_add(AHEAD_BYTES + offset),
            )
        };
    }
}

/// Other processors notice by themselves that whole lines are being overwritten.
#[cfg(not(target_arch = "x86_64"))]
pub(super) fn store(source: &[u8], destination: &mut [u8]) {
    destination.copy_from_slice(source);
}

#[cfg(not(target_arch = "x86_64"))]
pub(super) fn finish() {}

#[cfg(not(target_arch = "x86_64"))]
pub(super) fn prefetch_after<T>(_: &[T]) {}
