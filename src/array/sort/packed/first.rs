//! Finding the first few of a short slice by their integer keys.
//!
//! There a sample and two rounds of cutting cost several times what the pass does. So this takes the least
//! key of each of a few stretches. The nth least of those has at least n keys up to it, and seldom
//! many more.

use crate::array::sort::kernel::{Kernel, Numbers};
use crate::array::sort::sortable::{Keys, Sortable};
use crate::array::sort::step::FIRST_FEW;

/// More stretches give a tighter bound, and take longer to sort.
const STRETCHES: usize = 64;

/// Sorting what is found takes the square of its length. So with more than this, a cut is quicker.
const MAX_FOUND: usize = 4 * FIRST_FEW;

/// The places of the elements that a stable sort would put first, in that order: at least [`FIRST_FEW`].
/// `None` if they cannot be found so.
pub(in crate::array::sort) fn first_places(
    elements: &mut dyn Sortable,
    kernel: Kernel,
) -> Option<Vec<usize>> {
    let len = elements.len();
    let is_reversed = elements.is_reversed();
    let Keys::Integers(mut keys) = elements.keys()? else { return None };
    let mut words: Vec<u64> = (0..len as u64).collect();
    keys.read(&mut words);

    if is_reversed {
        words.iter_mut().for_each(|word| *word = !*word);
    }

    let stretch_len = len.div_ceil(STRETCHES);
    let mut least = [u64::MAX; STRETCHES];
    for (least, stretch) in least.iter_mut().zip(words.chunks(stretch_len)) {
        *least = stretch.iter().fold(u64::MAX, |least, &word| least.min(word));
    }
    let mut ranked = least;
    Numbers::new(&mut ranked, kernel, false)?.sort();
    let bound = ranked[FIRST_FEW - 1];

    let mut places = [0; MAX_FOUND];
    let mut found = [0; MAX_FOUND];
    let mut count = 0;
    let mut ties = 0;
    for (nth, stretch) in
        words.chunks(stretch_len).enumerate().filter(|&(nth, _)| least[nth] <= bound)
    {
        for (place, &word) in (nth * stretch_len..).zip(stretch) {
            if word > bound || (word == bound && ties == FIRST_FEW) {
                continue;
            }
            *places.get_mut(count)? = place;
            found[count] = word;
            count += 1;
            ties += usize::from(word == bound);
        }
    }

    // Counting has no branch, and these are few.
    let mut in_order = vec![0; count];
    let mut taken = [0_u8; MAX_FOUND];
    for (&word, &place) in found[..count].iter().zip(&places) {
        let lesser = found[..count].iter().filter(|&&other| other < word).count();
        in_order[lesser + usize::from(taken[lesser])] = place;
        taken[lesser] += 1;
    }
    Some(in_order)
}
