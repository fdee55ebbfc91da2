//! Stands in for `stack/` on platforms where a thread cannot change stacks.

pub(crate) const CAN_GROW: bool = false;

#[inline]
pub(crate) fn with_room<T>(work: impl FnOnce() -> T) -> T {
    work()
}
