//! The derivatives of one observation by the camera and by its view.
//!
//! After those of the model come the derivatives by what the model leaves out, taken where that is
//! zero. With `d` the image point less the principal point, the lens may add `d |d|^6`, `d |d|^8`
//! and Brown's two decentring terms. A view may have its own zoom, `d`, and principal point.

use nalgebra::{Vector2, Vector3};

use crate::camera::{INTRINSICS, Intrinsics};

/// Parameters of a pose: a turn, then a shift.
pub(crate) const POSE: usize = 6;

/// Terms of a lens that the model leaves out.
pub(crate) const LENS_TERMS: usize = 4;

/// The intrinsics, and then those terms.
pub(crate) const EXTENDED_CAMERA: usize = INTRINSICS + LENS_TERMS;

/// A pose, and then the view's own zoom, `cx` and `cy`.
pub(crate) const EXTENDED_VIEW: usize = POSE + 3;

/// A scene point as one view sees it.
pub(crate) struct Projection<'a> {
    camera: &'a Intrinsics,
    /// The point in the camera's frame.
    local: Vector3<f64>,
    pub at: Vector2<f64>,
    /// Of each coordinate of `at`, by `local`.
    pub gradients: [Vector3<f64>; 2],
}

impl<'a> Projection<'a> {
    #[inline(always)]
    pub fn new(camera: &'a Intrinsics, local: Vector3<f64>) -> Self {
        Self { camera, local, at: camera.project(&local), gradients: camera.gradients(&local) }
    }

    #[inline(always)]
    fn offset(&self) -> [f64; 2] {
        [self.at.x - self.camera.cx, self.at.y - self.camera.cy]
    }

    /// Each coordinate's derivatives by the first `N` parameters of the extended camera.
    #[inline(always)]
    pub fn by_camera<const N: usize>(&self) -> [[f64; N]; 2] {
        let (modelled, [x, y]) = (self.camera.sensitivities(&self.local), self.offset());
        let radius2 = x * x + y * y;
        let (sixth, eighth) = (radius2.powi(3), radius2.powi(4));
        let omitted: [[f64; LENS_TERMS]; 2] = [
            [x * sixth, x * eighth, 2.0 * x * y, radius2 + 2.0 * x * x],
            [y * sixth, y * eighth, radius2 + 2.0 * y * y, 2.0 * x * y],
        ];
        let mut rows = [[0.0; N]; 2];
        for (axis, row) in rows.iter_mut().enumerate() {
            row[..INTRINSICS].copy_from_slice(&modelled[axis]);
            row[INTRINSICS..].copy_from_slice(&omitted[axis][..N - INTRINSICS]);
        }
        rows
    }

    /// Each coordinate's derivatives by the first `N` parameters of the extended view. `w` is the
    /// world point's last coordinate.
    #[inline(always)]
    pub fn by_view<const N: usize>(&self, w: f64) -> [[f64; N]; 2] {
        let mut rows = [[0.0; N]; 2];
        for (axis, row) in rows.iter_mut().enumerate() {
            let (turn, shift) = (self.local.cross(&self.gradients[axis]), self.gradients[axis] * w);
            let (zoom, cx, cy) = (self.offset()[axis], f64::from(axis == 0), f64::from(axis == 1));
            let all: [f64; EXTENDED_VIEW] =
                [turn.x, turn.y, turn.z, shift.x, shift.y, shift.z, zoom, cx, cy];
            row.copy_from_slice(&all[..N]);
        }
        rows
    }
}

#[cfg(test)]
mod tests {
    use nalgebra::Vector4;

    use super::*;
    use crate::camera::Pose;

    #[test]
    fn derivatives_by_the_view_match_differences() {
        let camera = Intrinsics::new([0.9, 1.1, 0.02, -0.03, 0.0, -0.1, 0.05].into());
        let (point, h) = (Vector4::new(0.3, -0.2, 0.8, 0.4), 1e-7);
        let projection = Projection::new(&camera, Pose::identity().apply(&point));
        let exact = projection.by_view::<EXTENDED_VIEW>(point.w);
        for (i, (&by_x, &by_y)) in exact[0].iter().zip(&exact[1]).enumerate() {
            let step: [f64; EXTENDED_VIEW] = std::array::from_fn(|j| h * f64::from(i == j));
            let [.., zoom, cx, cy] = step;
            let moved =
                Intrinsics { cx: camera.cx + cx, cy: camera.cy + cy, ..camera.zoomed(1.0 + zoom) };
            let at = moved.project(&Pose::identity().moved(&step[..POSE]).apply(&point));
            let difference = (at - projection.at) / h;
            assert!((difference - Vector2::new(by_x, by_y)).norm() < 1e-5, "{i}");
        }
    }
}
