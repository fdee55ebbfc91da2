//! Reading the keys of elements, for a sort by their bits.

use std::cmp::Ordering;

use smallvec::SmallVec;

use crate::array::sort::comparator::Comparator;
use crate::array::sort::key::{IntegerKey, TextKey, WideKey};
use crate::array::sort::sortable::{IntegerKeys, Keys, TextKeys, WideKeys};

pub(super) fn of<'k, T, C: Comparator<T>>(v: &'k [T], comparator: &'k mut C) -> Option<Keys<'k>> {
    if const { IntegerKey::<C::Key<'k>>::IS_POSSIBLE }
        && let Some(key) = IntegerKey::new()
    {
        return Some(Keys::Integers(Box::new(Integers { v, comparator, key })));
    }
    if const { TextKey::<C::Key<'k>>::IS_POSSIBLE } && TextKey::<C::Key<'k>>::new().is_some() {
        return Some(Keys::Texts(Box::new(Texts { v, comparator })));
    }
    if const { WideKey::<C::Key<'k>>::IS_POSSIBLE }
        && let Some(key) = WideKey::new()
    {
        return Some(Keys::Wide(Box::new(Wide { v, comparator, key })));
    }
    None
}

struct Integers<'k, T: 'k, C: Comparator<T> + 'k> {
    v: &'k [T],
    comparator: &'k mut C,
    key: IntegerKey<C::Key<'k>>,
}

impl<T, C: Comparator<T>> IntegerKeys for Integers<'_, T, C> {
    fn bits(&self) -> u32 {
        self.key.bits()
    }

    fn read(&mut self, places: &mut [u64]) {
        for place in places {
            *place = self.comparator.with_key(&self.v[*place as usize], |key| self.key.read(key));
        }
    }
}

struct Wide<'k, T: 'k, C: Comparator<T> + 'k> {
    v: &'k [T],
    comparator: &'k mut C,
    key: WideKey<C::Key<'k>>,
}

impl<T, C: Comparator<T>> WideKeys for Wide<'_, T, C> {
    fn read(&mut self, places: &[u64], ranks: &mut [u128]) {
        for nth in 0..places.len() {
            let element = &self.v[places[nth] as usize];
            ranks[nth] = self.comparator.with_key(element, |key| self.key.read(key));
        }
    }
}

/// It keeps no `TextKey`: one that is made where it is used is a constant.
struct Texts<'k, T, C> {
    v: &'k [T],
    comparator: &'k mut C,
}

impl<T, C: Comparator<T>> TextKeys for Texts<'_, T, C> {
    fn compare(&mut self, a: usize, b: usize) -> Ordering {
        self.comparator.compare(&self.v[a], &self.v[b])
    }

    fn shared_len(&mut self, places: &[u64], depth: usize) -> Option<usize> {
        let text = TextKey::new()?;
        let (&first, others) = places.split_first()?;
        let first = self
            .comparator
            .with_key(&self.v[first as usize], |key| copy_of(past(text.bytes(key), depth)));
        let mut shared = &first[..];
        let mut are_equal = true;
        for &place in others {
            self.comparator.with_key(&self.v[place as usize], |key| {
                let own = past(text.bytes(key), depth);
                if !own.starts_with(shared) {
                    shared = common_prefix(shared, own);
                    are_equal = false;
                }
                are_equal &= own.len() == shared.len();
            });
            if shared.is_empty() && !are_equal {
                break;
            }
        }
        if are_equal { None } else { Some(shared.len()) }
    }

    fn read(&mut self, places: &mut [u64], depth: usize) {
        let text = TextKey::new().expect("the keys are texts");
        let flipped = if text.is_reversed { u64::MAX } else { 0 };
        for place in places {
            let element = &self.v[*place as usize];
            let word =
                self.comparator.with_key(element, |key| leading_word(past(text.bytes(key), depth)));
            *place = word ^ flipped;
        }
    }
}

fn copy_of(bytes: &[u8]) -> SmallVec<[u8; 64]> {
    SmallVec::from_slice(bytes)
}

fn common_prefix<'b>(bytes: &'b [u8], other: &[u8]) -> &'b [u8] {
    &bytes[..bytes.iter().zip(other).take_while(|(a, b)| a == b).count()]
}

/// A key that changes between calls may have become shorter than `depth`.
#[inline]
fn past(bytes: &[u8], depth: usize) -> &[u8] {
    bytes.get(depth..).unwrap_or_default()
}

/// The first eight bytes, padded with zeros.
#[inline]
fn leading_word(bytes: &[u8]) -> u64 {
    if let Some(&word) = bytes.first_chunk() {
        return u64::from_be_bytes(word);
    }
    if let (Some(&first), Some(&last)) = (bytes.first_chunk(), bytes.last_chunk()) {
        let first = u64::from(u32::from_be_bytes(first));
        let last = u64::from(u32::from_be_bytes(last));
        return first << 32 | last << (64 - 8 * bytes.len());
    }
    let byte = |at: usize| u64::from(bytes.get(at).copied().unwrap_or(0));
    byte(0) << 56 | byte(1) << 48 | byte(2) << 40
}
