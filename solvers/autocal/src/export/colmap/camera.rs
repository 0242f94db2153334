//! The calibration in one of COLMAP's camera models.
//!
//! A model maps the tangent `r` of a ray's angle to a distance `d` from the principal point, in
//! focal lengths. Each of these maps is linear in a factor of the focal length and in its products
//! with the coefficients, so the nearest camera over the image is a linear least-squares fit.

use nalgebra::{DMatrix, DVector};

use crate::camera::Intrinsics;

/// Radii at which a model is fitted and compared.
const RADII: usize = 32;

/// The form of a model's radial map.
#[derive(Clone, Copy, PartialEq)]
enum Radial {
    /// `d = r (1 + k1 r^2 + k2 r^4)`.
    Polynomial,
    /// The same in the angle, `atan r`.
    Fisheye,
    /// `d = r (1 + k d^2)`.
    Division,
}

/// One of COLMAP's camera models. Its parameters are the focal lengths, the principal point, the
/// fitted coefficients, and then the rest.
pub(super) struct CameraModel {
    pub code: i32,
    pub name: &'static str,
    focal_lengths: usize,
    radial: Radial,
    fitted: usize,
    /// The values at which the other parameters do nothing.
    rest: &'static [f64],
}

const fn model(
    code: i32,
    name: &'static str,
    focal_lengths: usize,
    radial: Radial,
    fitted: usize,
    rest: &'static [f64],
) -> CameraModel {
    CameraModel { code, name, focal_lengths, radial, fitted, rest }
}

const PINHOLE: CameraModel = model(1, "PINHOLE", 2, Radial::Polynomial, 0, &[]);
const OPENCV: CameraModel = model(4, "OPENCV", 2, Radial::Polynomial, 2, &[0.0; 2]);

const MODELS: &[CameraModel] = &[
    model(0, "SIMPLE_PINHOLE", 1, Radial::Polynomial, 0, &[]),
    PINHOLE,
    model(2, "SIMPLE_RADIAL", 1, Radial::Polynomial, 1, &[]),
    model(3, "RADIAL", 1, Radial::Polynomial, 2, &[]),
    OPENCV,
    model(5, "OPENCV_FISHEYE", 2, Radial::Fisheye, 4, &[]),
    model(6, "FULL_OPENCV", 2, Radial::Polynomial, 2, &[0.0; 6]),
    model(7, "FOV", 2, Radial::Polynomial, 0, &[0.0]),
    model(8, "SIMPLE_RADIAL_FISHEYE", 1, Radial::Fisheye, 1, &[]),
    model(9, "RADIAL_FISHEYE", 1, Radial::Fisheye, 2, &[]),
    model(10, "THIN_PRISM_FISHEYE", 2, Radial::Fisheye, 2, &[0.0; 6]),
    model(11, "RAD_TAN_THIN_PRISM_FISHEYE", 2, Radial::Fisheye, 4, &[0.0; 8]),
    model(12, "SIMPLE_DIVISION", 1, Radial::Division, 1, &[]),
    model(13, "DIVISION", 2, Radial::Division, 1, &[]),
    model(14, "SIMPLE_FISHEYE", 1, Radial::Fisheye, 0, &[]),
    model(15, "FISHEYE", 2, Radial::Fisheye, 0, &[]),
    model(16, "EUCM", 2, Radial::Polynomial, 0, &[0.0, 1.0]),
];

/// A model's nearest camera.
pub(super) struct Converted {
    pub parameters: Vec<f64>,
    /// How far it moves a point at the most, in pixels.
    pub error: f64,
}

impl CameraModel {
    pub fn with_code(code: i32) -> Option<&'static Self> {
        MODELS.iter().find(|model| model.code == code)
    }

    /// The simplest model that holds the camera.
    pub fn holding(camera: &Intrinsics) -> &'static Self {
        if camera.is_distorted() { &OPENCV } else { &PINHOLE }
    }

    pub fn parameter_count(&self) -> usize {
        self.focal_lengths + 2 + self.fitted + self.rest.len()
    }

    /// The camera of this model that is nearest for rays with tangents up to `reach`.
    pub fn convert(&self, camera: &Intrinsics, reach: f64) -> Converted {
        let own = [camera.k1, camera.k2];
        let is_exact = self.radial == Radial::Polynomial
            && own.iter().skip(self.fitted).all(|&coefficient| coefficient == 0.0);
        let fit = if is_exact { None } else { self.fit(camera, reach) };
        let exact = || own.into_iter().chain(std::iter::repeat(0.0)).take(self.fitted).collect();
        let RadialFit { zoom, coefficients, error } =
            fit.unwrap_or_else(|| RadialFit { zoom: 1.0, coefficients: exact(), error: 0.0 });

        let mean = camera.fx.midpoint(camera.fy);
        let focals = if self.focal_lengths == 1 { vec![mean] } else { vec![camera.fx, camera.fy] };
        let error = error * mean + (focals[0] - camera.fx).abs() * reach;
        let parameters = (focals.iter().map(|focal| focal * zoom))
            .chain([camera.cx, camera.cy])
            .chain(coefficients)
            .chain(self.rest.iter().copied());
        Converted { parameters: parameters.collect(), error }
    }

    fn fit(&self, camera: &Intrinsics, reach: f64) -> Option<RadialFit> {
        let tangent = |i: usize| reach * (i + 1) as f64 / RADII as f64;
        let distances =
            DVector::from_fn(RADII, |i, _| tangent(i) * camera.stretch(tangent(i).powi(2)));
        let terms = DMatrix::from_fn(RADII, 1 + self.fitted, |i, term| {
            let (r, power) = (tangent(i), 2 * term as i32);
            match self.radial {
                Radial::Polynomial => r.powi(1 + power),
                Radial::Fisheye => r.atan().powi(1 + power),
                Radial::Division => r * distances[i].powi(power),
            }
        });
        let solution = terms.tr_mul(&terms).cholesky()?.solve(&terms.tr_mul(&distances));
        let zoom = solution[0];
        let factor = if self.radial == Radial::Division { zoom } else { zoom.recip() };
        let coefficients = solution.iter().skip(1).map(|product| product * factor).collect();
        Some(RadialFit { zoom, coefficients, error: (terms * solution - distances).amax() })
    }
}

struct RadialFit {
    /// The factor of the focal lengths.
    zoom: f64,
    coefficients: Vec<f64>,
    /// The largest residual, in focal lengths.
    error: f64,
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_converted_camera_projects_within_its_stated_error() {
        let camera = Intrinsics::new([2000.0, 2000.0, 10.0, 20.0, 0.0, -0.12, 0.03].into());
        let r = 0.5_f64;
        let truth = camera.project(&[r, 0.0, 1.0].into()).x - camera.cx;
        for (code, limit) in [(0, 40.0), (2, 2.0), (3, 0.0), (9, 0.5), (12, 3.0)] {
            let Converted { parameters: p, error } =
                CameraModel::with_code(code).unwrap().convert(&camera, 0.7);
            let polynomial =
                |u: f64| u * (1.0 + p[3..].iter().rev().fold(0.0, |s, k| (s + k) * u * u));
            let distance = match code {
                9 => polynomial(r.atan()),
                12 => (1.0 - (1.0 - 4.0 * p[3] * r * r).sqrt()) / (2.0 * p[3] * r),
                _ => polynomial(r),
            };
            assert!(
                (p[0] * distance - truth).abs() <= error + 1e-9 && error <= limit,
                "{code}: {error}"
            );
        }
    }
}
