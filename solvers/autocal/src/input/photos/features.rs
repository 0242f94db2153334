//! SIFT keypoints (Lowe, 2004), with descriptors in the square-root form (Arandjelovic and
//! Zisserman, 2012): unit vectors whose inner product is the Hellinger kernel.

use faer::Mat;
use kornia_imgproc::features::{
    DESCR_LEN, FirstOctave, SiftConfig, SiftWorkspace, sift_detect_and_compute,
};

use super::decode::{Grey, Unreadable};

/// An image is reduced by a whole factor until it has at most this many pixels. Finer detail adds
/// more time than precision.
const WORKING_PIXELS: usize = 3_200_000;

/// An image of at most this many pixels is doubled, to give enough keypoints.
const DOUBLED_PIXELS: usize = WORKING_PIXELS / 4;

/// Doubling shifts keypoints by this many pixels.
const DOUBLING_SHIFT: f32 = 0.25;

/// The strongest keypoints that are kept. Matching takes time with the square of their number.
const KEYPOINTS: usize = 5000;

/// The least contrast of a keypoint: a quarter of the usual, so that dull images fill their quota.
const CONTRAST: f64 = 0.01;

/// A descriptor's entries are stored as multiples of one over this. Hardly any is over a half.
const QUANTUM: f32 = 512.0;

/// The keypoints of one image, the largest first.
pub(super) struct Features {
    /// In pixels of the whole image, with the first pixel's centre at zero.
    pub keypoints: Vec<[f32; 2]>,
    descriptors: Vec<[u8; DESCR_LEN]>,
}

impl Features {
    pub fn detect(image: &Grey, workspace: &mut SiftWorkspace) -> Result<Self, Unreadable> {
        let area = image.size[0] * image.size[1];
        let factor = (area as f64 / WORKING_PIXELS as f64).sqrt().ceil() as usize;
        let [width, height] = image.size.map(|side| side / factor);
        let (first_octave, shift) = match area {
            ..=DOUBLED_PIXELS => (FirstOctave::Double, DOUBLING_SHIFT),
            _ => (FirstOctave::Native, 0.0),
        };
        let config = SiftConfig {
            n_features: KEYPOINTS,
            contrast_threshold: CONTRAST,
            ..Default::default()
        };
        let (pixels, all_octaves, fast) = (reduced(image, factor), usize::MAX, true);
        let found = sift_detect_and_compute(
            workspace,
            &pixels,
            width,
            height,
            &config,
            first_octave,
            all_octaves,
            fast,
        )
        .map_err(|error| error.to_string())?;

        let mut found: Vec<_> =
            found.keypoints.iter().zip(found.descriptors.as_chunks::<DESCR_LEN>().0).collect();
        found.sort_by(|a, b| b.0.size.total_cmp(&a.0.size));
        // Equally strong keypoints are all returned, and a regular pattern has any number.
        found.truncate(KEYPOINTS);
        let enlarged = |x: f32| (x - shift + 0.5) * factor as f32 - 0.5;
        Ok(Self {
            keypoints: found.iter().map(|(point, _)| [point.x, point.y].map(enlarged)).collect(),
            descriptors: found.iter().map(|(_, histogram)| square_root(histogram)).collect(),
        })
    }

    /// The descriptors of up to `count` of the largest keypoints, as unit columns.
    pub fn descriptors(&self, count: usize) -> Mat<f32> {
        let stored = &self.descriptors[..count.min(self.descriptors.len())];
        let norm2 =
            |entries: &[u8; DESCR_LEN]| entries.iter().map(|&x| u32::from(x).pow(2)).sum::<u32>();
        let scales: Vec<f32> =
            stored.iter().map(|d| (norm2(d).max(1) as f32).sqrt().recip()).collect();
        Mat::from_fn(DESCR_LEN, stored.len(), |i, j| f32::from(stored[j][i]) * scales[j])
    }
}

fn square_root(histogram: &[f32; DESCR_LEN]) -> [u8; DESCR_LEN] {
    let total: f32 = histogram.iter().sum();
    histogram.map(|count| ((count / total).sqrt() * QUANTUM + 0.5) as u8)
}

/// The means of squares of `factor` pixels a side.
fn reduced(image: &Grey, factor: usize) -> Vec<f32> {
    let [width, height] = image.size.map(|side| side / factor);
    let (mut means, weight) = (vec![0.0; width * height], (factor as f32).powi(-2));
    for (y, row) in image.pixels.chunks_exact(image.size[0]).take(height * factor).enumerate() {
        for (mean, run) in means[y / factor * width..].iter_mut().zip(row.chunks_exact(factor)) {
            *mean += weight * run.iter().map(|&pixel| f32::from(pixel)).sum::<f32>();
        }
    }
    means
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_blob_is_found_at_its_place_when_doubled_or_reduced() {
        for (size, radius) in [([200, 150], 4.0), ([2000, 1650], 9.0)] {
            let centre = [101.3, 70.8];
            let pixel = |i: usize| {
                let (x, y) = ((i % size[0]) as f32 - centre[0], (i / size[0]) as f32 - centre[1]);
                (250.0 * (-(x * x + y * y) / (2.0 * radius * radius)).exp()) as u8
            };
            let image = Grey { size, pixels: (0..size[0] * size[1]).map(pixel).collect() };
            let found = Features::detect(&image, &mut SiftWorkspace::new()).unwrap();
            let is_near = |[x, y]: &[f32; 2]| (x - centre[0]).hypot(y - centre[1]) < 0.15;
            assert!(found.keypoints.iter().any(is_near), "{:?}", found.keypoints);
        }
    }
}
