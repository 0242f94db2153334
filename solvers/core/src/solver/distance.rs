//! How far a solution is from the truth.

/// Below this size, the error of a scalar is no longer relative.
const SMALLEST_SCALAR: f64 = 1e-3;

/// What the error of a field with this `truth` is relative to.
pub fn scale(truth: &[f64]) -> f64 {
    crate::linear::largest(truth).max(if truth.len() == 1 { SMALLEST_SCALAR } else { 1.0 })
}

/// The largest error of a field, given the fields' sizes. Fields whose truth is NaN do not count.
pub fn error(sizes: impl Iterator<Item = usize>, truth: &[f64], found: &[f64]) -> f64 {
    let (mut start, mut worst) = (0, 0.0_f64);
    for size in sizes {
        let (truth, found) = (&truth[start..][..size], &found[start..][..size]);
        let square: f64 = truth.iter().zip(found).map(|(a, b)| (a - b) * (a - b)).sum();
        if !truth[0].is_nan() {
            let error = square.sqrt() / scale(truth);
            worst = worst.max(if error.is_nan() { f64::INFINITY } else { error });
        }
        start += size;
    }
    worst
}
