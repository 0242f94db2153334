//! Keeps the matches of a pair that agree with one fundamental matrix. This only spares the tracks
//! most wrong links: the calibration judges them again.

use minsolve_catalog::fundamental_7pt::{EstimateOptions, Measurement, estimate};
use nalgebra::Vector2;

/// The largest Sampson distance, as a share of the image's longer side. It leaves room for a lens's
/// distortion, and lets in about one random match in thirty.
const GATE: f64 = 0.006;

/// Samples after which to give up: enough for 60% of wrong matches nine times in ten.
const MAX_SAMPLES: usize = 1500;

/// A pair overlaps if this many matches agree. Among unrelated images, up to about 15 do.
const MIN_AGREEING: usize = 20;

/// And this share of them.
const MIN_AGREEING_SHARE: f64 = 0.25;

/// The positions of the matches that agree; none if too few do. Points are normalised.
pub(super) fn agreeing(matches: &[[Vector2<f64>; 2]], seed: u64) -> Vec<usize> {
    let least = MIN_AGREEING.max((MIN_AGREEING_SHARE * matches.len() as f64).ceil() as usize);
    if matches.len() < least {
        return Vec::new();
    }
    let measurements: Vec<_> =
        matches.iter().map(|[a, b]| Measurement { x1: a.push(1.0), x2: b.push(1.0) }).collect();
    let mut options = EstimateOptions::new(GATE);
    (options.max_iterations, options.seed) = (MAX_SAMPLES, seed);
    // The matrix of a plane is not determined, but its inliers are right.
    let found = estimate(&measurements, &options).ok();
    let found = found.filter(|found| found.supported && found.inlier_count() >= least);
    found.map_or_else(Vec::new, |found| (0..matches.len()).filter(|&i| found.inliers[i]).collect())
}

#[cfg(test)]
mod tests {
    use minsolve_core::random::Rng;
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
        let kept = agreeing(&matches, 0);
        assert!(kept.starts_with(&Vec::from_iter(0..100)) && kept.len() < 110, "{kept:?}");
        assert!(agreeing(&matches[100..], 0).is_empty());
    }
}
