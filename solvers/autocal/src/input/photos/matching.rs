//! Matches descriptors by one matrix product, and picks the pairs of images worth matching.
//!
//! For unit vectors `|a - b|^2 = 2 - 2 a'b`, so the nearest has the largest product. A match is
//! mutual, and clearly nearer than the runner-up (Lowe's ratio test).

use std::collections::BTreeSet;

use faer::linalg::matmul::matmul;
use faer::{Accum, Mat, Par};

/// A match is at most this share of the runner-up's distance away.
const RATIO: f32 = 0.8;

/// Descriptors whose products are formed at once, so that these stay in the cache.
const PANEL: usize = 128;

/// The largest keypoints of an image, whose matches show whether a pair overlaps (Wu, 2013).
pub(super) const PREVIEW: usize = 500;

/// Each image is matched with this many others, those that it overlaps most.
pub(super) const PARTNERS: usize = 8;

/// For each match, its column in `first` and its column in `second`.
pub(super) fn mutual_matches(first: &Mat<f32>, second: &Mat<f32>) -> Vec<[u32; 2]> {
    let mut products = Mat::<f32>::zeros(second.ncols(), PANEL);
    // For each column of `second`, its largest product so far.
    let mut nearest = vec![0.0_f32; second.ncols()];
    let mut candidates = Vec::new();
    for start in (0..first.ncols()).step_by(PANEL) {
        let width = PANEL.min(first.ncols() - start);
        let panel = first.subcols(start, width);
        matmul(
            products.subcols_mut(0, width),
            Accum::Replace,
            second.transpose(),
            panel,
            1.0,
            Par::Seq,
        );
        for i in 0..width {
            let column = products.col_as_slice(i);
            for (nearest, &product) in nearest.iter_mut().zip(column) {
                *nearest = if product > *nearest { product } else { *nearest };
            }
            let (mut place, mut best, mut runner_up) = (0, 0.0, 0.0);
            for (j, &product) in column.iter().enumerate() {
                if product > runner_up {
                    runner_up = product.min(best);
                    if product > best {
                        (place, best) = (j, product);
                    }
                }
            }
            if best > runner_up && 1.0 - best < RATIO * RATIO * (1.0 - runner_up) {
                candidates.push((start + i, place, best));
            }
        }
    }
    let mutual = candidates.into_iter().filter(|&(_, j, product)| product == nearest[j]);
    mutual.map(|(i, j, _)| [i as u32, j as u32]).collect()
}

/// Each image with its neighbour in order and with its best partners. `overlaps[i][j]`, for `j`
/// below `i`, is the number of matches between their previews.
pub(super) fn choose_pairs(overlaps: &[Vec<usize>]) -> Vec<[usize; 2]> {
    let count = overlaps.len();
    let mut pairs: BTreeSet<[usize; 2]> = (1..count).map(|i| [i - 1, i]).collect();
    for i in 0..count {
        let mut own: Vec<_> =
            (0..count).filter(|&j| j != i).map(|j| [i.min(j), i.max(j)]).collect();
        own.sort_by_key(|&[low, high]| std::cmp::Reverse(overlaps[high][low]));
        pairs.extend(own.into_iter().take(PARTNERS));
    }
    pairs.into_iter().collect()
}

#[cfg(test)]
mod tests {
    use minsolve_core::random::Rng;

    use super::*;

    #[test]
    fn copies_match_unless_they_are_ambiguous() {
        let mut rng = Rng::new(1);
        let mut first = Mat::from_fn(64, 300, |_, _| rng.normal() as f32);
        for j in 0..300 {
            let norm = first.col_as_slice(j).iter().map(|x| x * x).sum::<f32>().sqrt();
            first.col_as_slice_mut(j).iter_mut().for_each(|x| *x /= norm);
        }
        // The last 200 in reverse, and the very last once more.
        let second = Mat::from_fn(64, 201, |i, j| first[(i, 299 - j % 200)]);
        let expected: Vec<_> = (100..299).map(|i| [i, 299 - i]).collect();
        assert_eq!(mutual_matches(&first, &second), expected);
        assert!(mutual_matches(&first, &Mat::zeros(64, 0)).is_empty());
    }

    #[test]
    fn pairs_grow_with_the_images_and_include_the_overlapping_ones() {
        let overlap = |i: usize, j: usize| 1000 * usize::from(i - j == 50) + 100 - (i - j);
        let overlaps: Vec<Vec<_>> =
            (0..100).map(|i| (0..i).map(|j| overlap(i, j)).collect()).collect();
        let pairs = choose_pairs(&overlaps);
        assert!(pairs.len() <= 100 * PARTNERS && (0..50).all(|i| pairs.contains(&[i, i + 50])));
    }
}
