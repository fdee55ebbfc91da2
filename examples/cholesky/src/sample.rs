//! A matrix to factor, and comparing factors.

/// The covariances of points on a line, with noise. They are positive definite.
pub fn covariances(side: usize) -> Vec<f64> {
    let element = |at: usize| {
        let distance = (at % side).abs_diff(at / side);
        1.0 / (1.0 + distance as f64) + f64::from(distance == 0)
    };
    (0..side * side).map(element).collect()
}

pub fn leading_block(elements: &[f64], side: usize, block: usize) -> Vec<f64> {
    elements.chunks(side).take(block).flat_map(|column| &column[..block]).copied().collect()
}

/// Whether they differ only by rounding.
pub fn agree(one: &[f64], other: &[f64]) -> bool {
    one.len() == other.len() && one.iter().zip(other).all(|(a, b)| (a - b).abs() < 1e-11)
}
