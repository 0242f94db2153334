//! The camera model and poses.
//!
//! A point `(X, Y, Z)` in the camera's frame, with `p = (X, Y) / Z`, appears at
//! `K (1 + k1 |p|^2 + k2 |p|^4) p`. World points are homogeneous, so that distant points and a
//! camera that only turns need no special case.

use nalgebra::{Matrix3, Rotation3, SVector, Vector2, Vector3, Vector4};

/// The number of intrinsics.
pub(crate) const INTRINSICS: usize = 7;

/// The intrinsics in the order of [`NAMES`].
pub(crate) type Parameters = SVector<f64, INTRINSICS>;

/// The positions of the distortion coefficients among them.
pub(crate) const K1: usize = 5;
pub(crate) const K2: usize = 6;

/// What the intrinsics are called in messages and in JSON.
pub(crate) const NAMES: [&str; INTRINSICS] = ["fx", "fy", "cx", "cy", "skew", "k1", "k2"];

/// Newton steps that undo distortion. The result only starts a triangulation.
const UNDISTORTION_STEPS: usize = 4;

/// The least slope that those steps assume. A polynomial lens folds over where its slope is zero.
const LEAST_SLOPE: f64 = 0.2;

/// A calibration, or its standard deviations. In results, all but `k1` and `k2` are in pixels.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Intrinsics {
    /// Focal length along x.
    pub fx: f64,
    /// Focal length along y.
    pub fy: f64,
    /// The principal point's x.
    pub cx: f64,
    /// The principal point's y.
    pub cy: f64,
    /// `K[0, 1]`.
    pub skew: f64,
    /// Radial distortion, the factor of `r^2`.
    pub k1: f64,
    /// Radial distortion, the factor of `r^4`.
    pub k2: f64,
}

impl Intrinsics {
    /// `K = [[fx, skew, cx], [0, fy, cy], [0, 0, 1]]`.
    pub fn matrix(&self) -> Matrix3<f64> {
        Matrix3::new(self.fx, self.skew, self.cx, 0.0, self.fy, self.cy, 0.0, 0.0, 1.0)
    }

    pub(crate) fn from_matrix(k: &Matrix3<f64>) -> Self {
        Self::new([k.m11, k.m22, k.m13, k.m23, k.m12, 0.0, 0.0].into())
    }

    pub(crate) fn new(parameters: Parameters) -> Self {
        let [fx, fy, cx, cy, skew, k1, k2] = parameters.into();
        Self { fx, fy, cx, cy, skew, k1, k2 }
    }

    pub(crate) fn parameters(&self) -> Parameters {
        [self.fx, self.fy, self.cx, self.cy, self.skew, self.k1, self.k2].into()
    }

    pub(crate) fn is_distorted(&self) -> bool {
        self.k1 != 0.0 || self.k2 != 0.0
    }

    /// With both focal lengths scaled.
    pub(crate) fn zoomed(&self, factor: f64) -> Self {
        Self { fx: self.fx * factor, fy: self.fy * factor, ..*self }
    }

    /// For each normalised intrinsic, the change that moves the image by about its own size. A long
    /// lens needs more, in proportion to the powers of its focal length.
    pub(crate) fn scales(&self) -> Parameters {
        let focal = self.fx.max(1.0);
        [focal, focal, 1.0, 1.0, focal, focal.powi(2), focal.powi(4)].into()
    }

    /// The factor by which distortion scales a point at this squared radius.
    #[inline]
    pub(crate) fn stretch(&self, radius2: f64) -> f64 {
        1.0 + radius2 * (self.k1 + radius2 * self.k2)
    }

    /// Where a point of the camera's frame appears.
    #[inline]
    pub(crate) fn project(&self, point: &Vector3<f64>) -> Vector2<f64> {
        let inverse = 1.0 / point.z;
        let (x, y) = (point.x * inverse, point.y * inverse);
        let stretch = self.stretch(x * x + y * y);
        Vector2::new(
            stretch * (self.fx * x + self.skew * y) + self.cx,
            stretch * self.fy * y + self.cy,
        )
    }

    /// The gradients of the two coordinates of [`project`](Self::project) by the point.
    #[inline]
    pub(crate) fn gradients(&self, point: &Vector3<f64>) -> [Vector3<f64>; 2] {
        let inverse = 1.0 / point.z;
        let (x, y) = (point.x * inverse, point.y * inverse);
        let radius2 = x * x + y * y;
        let (stretch, slope) = (self.stretch(radius2), 2.0 * self.k1 + 4.0 * self.k2 * radius2);
        [(self.fx, self.skew), (0.0, self.fy)].map(|(a, b)| {
            let bend = slope * (a * x + b * y);
            let (by_x, by_y) = (stretch * a + bend * x, stretch * b + bend * y);
            Vector3::new(by_x * inverse, by_y * inverse, -(by_x * x + by_y * y) * inverse)
        })
    }

    /// The gradients of the two coordinates of [`project`](Self::project) by the intrinsics.
    #[inline]
    pub(crate) fn sensitivities(&self, point: &Vector3<f64>) -> [[f64; INTRINSICS]; 2] {
        let (x, y) = (point.x / point.z, point.y / point.z);
        let radius2 = x * x + y * y;
        let stretch = self.stretch(radius2);
        let (a, b) = ((self.fx * x + self.skew * y) * radius2, self.fy * y * radius2);
        [
            [stretch * x, 0.0, 1.0, 0.0, stretch * y, a, a * radius2],
            [0.0, stretch * y, 0.0, 1.0, 0.0, b, b * radius2],
        ]
    }

    /// The direction, with `z = 1`, in which an image point was seen.
    #[inline]
    pub(crate) fn ray(&self, at: &Vector2<f64>) -> Vector3<f64> {
        let y = (at.y - self.cy) / self.fy;
        let x = (at.x - self.cx - self.skew * y) / self.fx;
        let mut scale = 1.0;
        if self.is_distorted() {
            for _ in 0..UNDISTORTION_STEPS {
                let radius2 = scale * scale * (x * x + y * y);
                let slope = 1.0 + radius2 * (3.0 * self.k1 + 5.0 * self.k2 * radius2);
                scale -= (scale * self.stretch(radius2) - 1.0) / slope.max(LEAST_SLOPE);
            }
        }
        Vector3::new(scale * x, scale * y, 1.0)
    }
}

/// Takes a world point `X` to `rotation * X + translation` in the camera's frame.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Pose {
    /// From the world's axes to the camera's.
    pub rotation: Matrix3<f64>,
    /// The world's origin in the camera's frame.
    pub translation: Vector3<f64>,
}

impl Pose {
    /// The camera's position in the world.
    pub fn centre(&self) -> Vector3<f64> {
        -self.rotation.tr_mul(&self.translation)
    }

    pub(crate) fn new(rotation: Matrix3<f64>, translation: Vector3<f64>) -> Self {
        Self { rotation, translation }
    }

    pub(crate) fn identity() -> Self {
        Self::new(Matrix3::identity(), Vector3::zeros())
    }

    /// A homogeneous world point in the camera's frame, without its last coordinate.
    #[inline]
    pub(crate) fn apply(&self, point: &Vector4<f64>) -> Vector3<f64> {
        let (r, t) = (&self.rotation.data.0, &self.translation.data.0[0]);
        let [x, y, z, w] = point.data.0[0];
        std::array::from_fn(|i| r[0][i] * x + r[1][i] * y + r[2][i] * z + t[i] * w).into()
    }

    /// Turns a gradient by the result of [`apply`](Self::apply) into one by its argument.
    #[inline]
    pub(crate) fn pull_back(&self, gradient: &Vector3<f64>) -> [f64; 4] {
        let ([a, b, c], [t]) = (self.rotation.data.0, self.translation.data.0);
        let [x, y, z] = gradient.data.0[0];
        [a, b, c, t].map(|column| column[0] * x + column[1] * y + column[2] * z)
    }

    /// This pose in the world whose frame is that of the camera at `origin`.
    pub(crate) fn relative_to(&self, origin: &Self) -> Self {
        let rotation = self.rotation * origin.rotation.transpose();
        Self::new(rotation, self.translation - rotation * origin.translation)
    }

    /// Turned by the vector `step[..3]` and then shifted by `step[3..]`, in the camera's frame.
    pub(crate) fn moved(&self, step: &[f64]) -> Self {
        let turn = Rotation3::new(Vector3::from_column_slice(&step[..3])).into_inner();
        let shift = Vector3::from_column_slice(&step[3..]);
        Self::new(turn * self.rotation, turn * self.translation + shift)
    }

    /// The pose at the origin that best turns each first direction into its second.
    pub(crate) fn aligning(
        pairs: impl Iterator<Item = (Vector3<f64>, Vector3<f64>)>,
    ) -> Option<Self> {
        /// Far more sweeps than a finite 3 by 3 matrix needs.
        const SWEEPS: usize = 100;
        let sum: Matrix3<f64> = pairs.map(|(a, b)| b.normalize() * a.normalize().transpose()).sum();
        if !sum.sum().is_finite() {
            return None;
        }
        let svd = sum.try_svd(true, true, f64::EPSILON, SWEEPS)?;
        let (u, v_t) = (svd.u?, svd.v_t?);
        let mirror =
            Matrix3::from_diagonal(&Vector3::new(1.0, 1.0, (u * v_t).determinant().signum()));
        Some(Self::new(u * mirror * v_t, Vector3::zeros()))
    }
}

/// One camera, and the poses of some views of it. An adjustment needs the first pose to be the
/// identity.
#[derive(Clone, Debug)]
pub(crate) struct Scene {
    pub camera: Intrinsics,
    pub poses: Vec<Pose>,
}

impl Scene {
    /// Whether all views are from one spot. An adjustment keeps them there, with every point at
    /// infinity.
    pub fn only_turns(&self) -> bool {
        self.poses.iter().all(|pose| pose.translation == Vector3::zeros())
    }

    /// Scales the world so that the farthest view is at distance one.
    pub fn normalised(mut self) -> Self {
        let reach = self.poses.iter().map(|pose| pose.translation.norm()).fold(0.0, f64::max);
        if reach > 0.0 {
            self.poses.iter_mut().for_each(|pose| pose.translation /= reach);
        }
        self
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn derivatives_match_differences(
            (x, y, z) in (-1.0..1.0, -1.0..1.0, 2.0..5.0),
            k in -0.2..0.2,
        ) {
            let camera = Intrinsics::new([0.9, 1.1, 0.02, -0.03, 0.01, k, 0.05].into());
            let (point, h) = (Vector3::new(x, y, z), 1e-7);
            let at = camera.project(&point);
            for row in 0..2 {
                for i in 0..3 {
                    let moved = camera.project(&(point + Vector3::ith(i, h)));
                    let exact = camera.gradients(&point)[row][i];
                    prop_assert!(((moved - at)[row] / h - exact).abs() < 1e-5);
                }
                for i in 0..INTRINSICS {
                    let moved = Intrinsics::new(camera.parameters() + Parameters::ith(i, h));
                    let exact = camera.sensitivities(&point)[row][i];
                    prop_assert!(((moved.project(&point) - at)[row] / h - exact).abs() < 1e-5);
                }
            }
            prop_assert!((camera.ray(&at) - point / z).norm() < 1e-3);
        }
    }
}
