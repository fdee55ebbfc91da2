//! Where the largest few numbers of a slice are.

use std::cmp::Ordering;

use super::number::Number;

/// How many numbers are tested at once, with no branch, so that the compiler gives them to vectors.
const BLOCK: usize = 64;

/// The candidates are thinned when this many more than are wanted have gathered, or twice as many.
const LEAST_SPARE: usize = 32;

/// The indices of the `k` largest numbers, largest first, or of all if there are fewer. Ties go by
/// index. The two zeros tie, and NaNs come last.
///
/// It takes one pass, and memory in proportion to `k`. For other elements, or to read on later, use
/// [`argsort_with`](super::argsort_with).
///
/// ```
/// let scores = [0.1_f32, 0.9, f32::NAN, 0.9, 0.4];
/// assert_eq!(lazy_effects::array::top_k(&scores, 3), [1, 3, 4]);
/// ```
#[must_use]
pub fn top_k<T: Number>(numbers: &[T], k: usize) -> Vec<usize> {
    let k = k.min(numbers.len());
    if k == 0 {
        return Vec::new();
    }
    let mut best = candidates(numbers, k);
    thin(&mut best, k);
    best.sort_unstable_by(largest_first);
    let mut indices: Vec<usize> = best.iter().map(|&(_, index)| index).collect();
    let nans = (0..numbers.len()).filter(|&index| is_nan(numbers[index]));
    indices.extend(nans.take(k - best.len()));
    indices
}

/// Some numbers, with their indices, that include the `k` largest. None is NaN.
fn candidates<T: Number>(numbers: &[T], k: usize) -> Vec<(T, usize)> {
    let most = k.saturating_add(k.max(LEAST_SPARE));
    let mut best = Vec::with_capacity(numbers.len().min(most.saturating_add(BLOCK)));
    // The least of `k` numbers that have been seen. A later one must beat it.
    let mut bound = None;
    for (nth, block) in numbers.chunks(BLOCK).enumerate() {
        if let Some(bound) = bound
            && let Ok(block) = <&[T; BLOCK]>::try_from(block)
            && !block.iter().fold(false, |any, &number| any | (number > bound))
        {
            continue;
        }
        let may_be_best = |number: T| bound.map_or(!is_nan(number), |bound| number > bound);
        for (&number, index) in block.iter().zip(nth * BLOCK..) {
            if may_be_best(number) {
                best.push((number, index));
            }
        }
        if best.len() >= most {
            thin(&mut best, k);
            bound = Some(best[k - 1].0);
        }
    }
    best
}

/// Keeps the `k` largest. If there were more, the least of those is then last.
fn thin<T: Number>(best: &mut Vec<(T, usize)>, k: usize) {
    if best.len() > k {
        best.select_nth_unstable_by(k - 1, largest_first);
        best.truncate(k);
    }
}

fn largest_first<T: Number>(a: &(T, usize), b: &(T, usize)) -> Ordering {
    b.0.partial_cmp(&a.0).unwrap_or(Ordering::Equal).then(a.1.cmp(&b.1))
}

fn is_nan<T: Number>(number: T) -> bool {
    number.partial_cmp(&number).is_none()
}
