//! What the algorithms need from a processor's vectors.

use crate::array::sort::kernel::lane::Lane;

/// A register of lanes, compared as signed integers.
///
/// # Safety
///
/// An implementation promises that:
/// - it has the layout of an array of `LANES` lanes, and so has `Words`, in all;
/// - `is_available` holds only if the processor has all that its methods, and those of `Words`, need;
/// - `less` and `within` set no bit from `LANES` on, since their counts become offsets.
///
/// A caller needs `is_available` for every other method. Pointers need not be aligned beyond a lane, and
/// must be valid for the lanes that are read or written.
pub(in crate::array::sort::kernel) unsafe trait Vector:
    'static + Copy
{
    type Lane: Lane;
    /// The same register as 32-bit lanes, which needs the same features.
    type Words: Vector<Lane = i32>;
    const LANES: usize;

    /// Whether this processor has those features.
    fn is_available() -> bool;

    /// Calls `work` with the processor features enabled, so that the rest can be inlined in it.
    unsafe fn enabled<R>(work: impl FnOnce() -> R) -> R;

    unsafe fn splat(lane: Self::Lane) -> Self;
    unsafe fn load(from: *const Self::Lane) -> Self;
    unsafe fn store(self, to: *mut Self::Lane);

    /// Takes the first `count <= LANES` lanes from `other`.
    unsafe fn replace_first(self, other: Self, count: usize) -> Self;
    unsafe fn xor(self, other: Self) -> Self;
    /// [`Lane::negative_mask`] of each lane.
    unsafe fn negative_mask(self) -> Self;
    /// Bit `i` says whether lane `i` is less than in `other`.
    unsafe fn less(self, other: Self) -> u32;
    /// Bit `i` says whether lane `i` is in `from..until`. Those below are counted in `below`.
    unsafe fn within(self, from: Self, until: Self, below: &mut Self) -> u32;
    unsafe fn min_max(self, other: Self) -> (Self, Self);

    /// Moves the lanes whose bits are set in `mask` to the front, and the others to the back.
    unsafe fn pack(self, mask: u32) -> Self;
    /// Lane `i` becomes lane `i ^ bits`.
    unsafe fn swap_lanes(self, bits: usize) -> Self;
    /// Takes from `other` the lanes whose index has `bit` set.
    unsafe fn blend(self, other: Self, bit: usize) -> Self;
    /// The lanes of both in alternation, as two registers.
    unsafe fn interleave(self, other: Self) -> (Self, Self);
}

/// For each mask of `MASKS.ilog2()` lanes, the shuffle that does [`Vector::pack`] on a register
/// seen as eight parts.
pub(super) const fn pack_table<const MASKS: usize>() -> [[u32; 8]; MASKS] {
    let parts_per_lane = 8 / MASKS.ilog2() as usize;
    let mut table = [[0; 8]; MASKS];
    let mut mask = 0;
    while mask < MASKS {
        let mut front = 0;
        let mut back = mask.count_ones() as usize * parts_per_lane;
        let mut part = 0;
        while part < 8 {
            let next =
                if mask >> (part / parts_per_lane) & 1 == 1 { &mut front } else { &mut back };
            table[mask][*next] = part as u32;
            *next += 1;
            part += 1;
        }
        mask += 1;
    }
    table
}

pub(super) static PACK_4_LANES: [[u32; 8]; 16] = pack_table();
pub(super) static PACK_8_LANES: [[u32; 8]; 256] = pack_table();

/// Implements methods of [`Vector`] with processor features enabled, each inlinable.
macro_rules! with_features {
    ($features:literal; $($method:item)*) => {$(
        #[inline]
        #[target_feature(enable = $features)]
        $method
    )*};
}

pub(super) use with_features;
