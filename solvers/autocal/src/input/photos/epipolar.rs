//! Keeps the matches of a pair that agree with one fundamental matrix, by RANSAC on the eight-point
//! algorithm. This only spares the tracks most wrong links: the calibration judges them again.

use minsolve_core::random::Rng;
use nalgebra::{DMatrix, Matrix3, SMatrix, Vector2};

/// The largest Sampson distance, as a share of the image's longer side. It leaves room for a lens's
/// distortion, and lets in about one random match in thirty.
const GATE: f64 = 0.006;

/// Matches of a sample.
const SAMPLE: usize = 8;

/// Samples after which to give up: enough for 60% of wrong matches two times in three.
const MAX_TRIALS: usize = 1500;

/// Sampling stops early once it has drawn about this many samples of agreeing matches.
const CLEAN_SAMPLES: f64 = 12.0;

/// A pair overlaps if this many matches agree. Among unrelated images, up to about 15 do.
const MIN_AGREEING: usize = 20;

/// And this share of them.
const MIN_AGREEING_SHARE: f64 = 0.25;

/// The positions of the matches that agree; none if too few do. Points are normalised.
pub(super) fn agreeing(matches: &[[Vector2<f64>; 2]], rng: &mut Rng) -> Vec<usize> {
    if matches.len() < MIN_AGREEING {
        return Vec::new();
    }
    let consensus = |chosen: &[usize]| -> Vec<usize> {
        let fundamental = fit(chosen.iter().map(|&i| &matches[i]));
        (0..matches.len()).filter(|&i| agrees(&fundamental, &matches[i])).collect()
    };
    let (mut best, mut share) = (Vec::new(), 0.0_f64);
    for trial in 0..MAX_TRIALS {
        if trial as f64 * share.powi(SAMPLE as i32) > CLEAN_SAMPLES {
            break;
        }
        let mut found = consensus(&[(); SAMPLE].map(|()| rng.below(matches.len())));
        while found.len() > best.len() {
            best = found;
            found = consensus(&best);
        }
        share = best.len() as f64 / matches.len() as f64;
    }
    if best.len() >= MIN_AGREEING && share >= MIN_AGREEING_SHARE { best } else { Vec::new() }
}

/// The unit matrix `F` with the least sum of `(b' F a)^2`.
fn fit<'a>(matches: impl Iterator<Item = &'a [Vector2<f64>; 2]>) -> Matrix3<f64> {
    let mut scatter = SMatrix::<f64, 9, 9>::zeros();
    for [a, b] in matches {
        let row = a.push(1.0).kronecker(&b.push(1.0));
        scatter.ger(1.0, &row, &row, 1.0);
    }
    let eigen = DMatrix::from_column_slice(9, 9, scatter.as_slice()).symmetric_eigen();
    Matrix3::from_iterator(eigen.eigenvectors.column(eigen.eigenvalues.imin()).iter().copied())
}

fn agrees(fundamental: &Matrix3<f64>, [a, b]: &[Vector2<f64>; 2]) -> bool {
    let (line, back) = (fundamental * a.push(1.0), fundamental.tr_mul(&b.push(1.0)));
    let slope2 = line.xy().norm_squared() + back.xy().norm_squared();
    line.dot(&b.push(1.0)).powi(2) < GATE * GATE * slope2
}

#[cfg(test)]
mod tests {
    use nalgebra::Vector3;

    use super::*;

    #[test]
    fn true_matches_are_kept_and_random_ones_are_not() {
        let mut rng = Rng::new(1);
        let mut random = || Vector3::from_fn(|_, _| rng.uniform() - 0.5);
        let planted = |i: usize| {
            let point = random() * 3.0 + Vector3::z() * 5.0;
            let moved =
                if i < 100 { point + Vector3::new(1.0, 0.2, 0.3) } else { random() + Vector3::z() };
            [point, moved].map(|p| p.xy() / p.z)
        };
        let matches: Vec<_> = (0..180).map(planted).collect();
        let kept = agreeing(&matches, &mut rng);
        assert!(kept.starts_with(&Vec::from_iter(0..100)) && kept.len() < 110, "{kept:?}");
        assert!(agreeing(&matches[100..], &mut rng).is_empty());
    }
}
