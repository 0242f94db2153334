//! Random scenes, and the share of them on which a solver is right.

use std::f64::consts::PI;

use minsolve_core::random::Rng;
use nalgebra::{Matrix3, Matrix3x4, Rotation3, SMatrix, SVector, Vector2, Vector3};

/// Scenes of each case.
const SCENES: u64 = 100;
/// Misses allowed among them. At the promised rate of 1%, more happen once in two thousand runs.
const MISSES: usize = 5;
/// The error within which an answer is the truth, as in the benchmark.
const FOUND: f64 = 1e-6;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Case {
    General,
    NoRotation,
    /// No rotation, and a step along the x axis, as in a rectified stereo pair.
    Sideways,
    /// A step along the optical axis, with a rotation.
    Forward,
    /// A turn about the y axis, and a step across it.
    OnTheGround,
    /// The optical axes meet.
    Fixating,
    /// A half turn about the optical axis.
    UpsideDown,
    /// A half turn about the y axis, to see the points from behind.
    Opposite,
    /// The points are on a tilted plane.
    Planar,
    Undistorted,
}

impl Case {
    /// All cases but `limits`.
    pub fn except(limits: &[Case]) -> Vec<Case> {
        use Case::*;
        let all = [
            General,
            NoRotation,
            Sideways,
            Forward,
            OnTheGround,
            Fixating,
            UpsideDown,
            Opposite,
            Planar,
            Undistorted,
        ];
        all.into_iter().filter(|case| !limits.contains(case)).collect()
    }
}

/// Takes a point `X` to `R X + t`.
#[derive(Clone, Copy)]
pub struct Pose {
    pub R: Matrix3<f64>,
    pub t: Vector3<f64>,
}

impl Pose {
    pub fn identity() -> Self {
        Self { R: Matrix3::identity(), t: Vector3::zeros() }
    }

    pub fn apply(&self, X: Vector3<f64>) -> Vector3<f64> {
        self.R * X + self.t
    }

    pub fn matrix(&self) -> Matrix3x4<f64> {
        Matrix3x4::from_fn(|r, c| if c < 3 { self.R[(r, c)] } else { self.t[r] })
    }

    /// This pose, seen from the camera of `other`.
    pub fn relative_to(&self, other: &Pose) -> Pose {
        let R = self.R * other.R.transpose();
        Pose { R, t: self.t - R * other.t }
    }

    pub fn fundamental(&self, K1: Matrix3<f64>, K2: Matrix3<f64>) -> Matrix3<f64> {
        let [inverse1, inverse2] = [K1, K2].map(|K| K.try_inverse().unwrap());
        inverse2.transpose() * self.t.cross_matrix() * self.R * inverse1
    }
}

/// A focal length and a distortion of the division model, in pixels.
#[derive(Clone, Copy)]
pub struct Lens {
    pub f: f64,
    pub k: f64,
}

impl Lens {
    pub fn K(&self) -> Matrix3<f64> {
        Matrix3::from_diagonal(&Vector3::new(self.f, self.f, 1.0))
    }

    pub fn pinhole(&self, X: Vector3<f64>) -> Vector2<f64> {
        X.xy() * self.f / X.z
    }

    /// Solves `x = u (1 + k |x|^2)` for the length of `x` by Newton's method.
    pub fn distorted(&self, X: Vector3<f64>) -> Vector2<f64> {
        let u = self.pinhole(X);
        let c = self.k * u.norm_squared();
        u * (0..20).fold(1.0, |s, _| s - (c * s * s - s + 1.0) / (2.0 * c * s - 1.0))
    }

    pub fn has_focal(&self, f: f64) -> bool {
        (f / self.f - 1.0).abs() < FOUND
    }

    pub fn has_distortion(&self, k: f64) -> bool {
        (k - self.k).abs() * self.f * self.f < FOUND
    }
}

pub struct Scene {
    case: Case,
    rng: Rng,
}

impl Scene {
    pub fn uniform(&mut self, low: f64, high: f64) -> f64 {
        low + (high - low) * self.rng.uniform()
    }

    pub fn normal<const N: usize>(&mut self) -> SVector<f64, N> {
        SVector::from_fn(|_, _| self.rng.normal())
    }

    pub fn points<const N: usize>(&mut self) -> [Vector3<f64>; N] {
        let slope = self.normal::<2>().normalize() * self.uniform(0.3, 0.7);
        std::array::from_fn(|_| {
            let xy = Vector2::new(self.uniform(-2.0, 2.0), self.uniform(-2.0, 2.0));
            let depth = self.uniform(4.0, 8.0);
            xy.push(if self.case == Case::Planar { 6.0 + xy.dot(&slope) } else { depth })
        })
    }

    pub fn pose(&mut self) -> Pose {
        let angle = self.uniform(5.0, 30.0).to_radians();
        let R = Rotation3::new(self.normal::<3>().normalize() * angle).into_inner();
        let t = self.normal::<3>().normalize();
        let diagonal = |x, y, z| Matrix3::from_diagonal(&Vector3::new(x, y, z));
        let middle = Vector3::z() * 6.0;
        let (R, t) = match self.case {
            Case::General | Case::Planar | Case::Undistorted => (R, t),
            Case::NoRotation => (Matrix3::identity(), t),
            Case::Sideways => (Matrix3::identity(), Vector3::x()),
            Case::Forward => (R, -R * Vector3::z()),
            Case::OnTheGround => {
                let heading = self.uniform(-PI, PI);
                let turn = Rotation3::new(Vector3::y() * angle).into_inner();
                (turn, Vector3::new(heading.cos(), 0.0, heading.sin()))
            }
            Case::Fixating => (R, middle * self.uniform(0.8, 1.2) - R * middle),
            Case::UpsideDown => (diagonal(-1.0, -1.0, 1.0), t),
            Case::Opposite => (diagonal(-1.0, 1.0, -1.0), t + 2.0 * middle),
        };
        Pose { R, t }
    }

    /// The poses of a second and a third view, with different centres in every case.
    pub fn poses(&mut self) -> [Pose; 2] {
        let [second, third] = [self.pose(), self.pose()];
        [second, Pose { t: if self.case == Case::Fixating { 1.0 } else { 1.3 } * third.t, ..third }]
    }

    pub fn lens(&mut self) -> Lens {
        let f = self.uniform(700.0, 2500.0);
        let strength = if self.case == Case::Undistorted { 0.0 } else { self.uniform(-0.4, 0.05) };
        Lens { f, k: strength / (f * f) }
    }

    /// A camera matrix with all five entries free.
    pub fn intrinsics(&mut self) -> Matrix3<f64> {
        let f = self.uniform(700.0, 2500.0);
        let (g, skew) = (f * self.uniform(0.9, 1.1), self.uniform(-5.0, 5.0));
        let (u, v) = (self.uniform(600.0, 1000.0), self.uniform(400.0, 700.0));
        Matrix3::new(f, skew, u, 0.0, g, v, 0.0, 0.0, 1.0)
    }
}

/// Where world coordinates put the scene: as far off as those of a map.
pub const ORIGIN: Vector3<f64> = Vector3::new(4.0e4, -7.0e4, 300.0);

/// A matrix with one row per item.
pub fn rows<T, const N: usize, const D: usize>(
    items: [T; N],
    row: impl FnMut(T) -> SVector<f64, D>,
) -> SMatrix<f64, N, D> {
    SMatrix::from_rows(&items.map(row).map(|row| row.transpose()))
}

pub fn close<const R: usize, const C: usize>(a: SMatrix<f64, R, C>, b: SMatrix<f64, R, C>) -> bool {
    (a - b).norm() < FOUND * b.amax().max(1.0)
}

/// Requires `is_right` of nearly all scenes of each case.
pub fn check(cases: &[Case], is_right: impl Fn(&mut Scene) -> bool) {
    check_with(cases, SCENES, MISSES, is_right);
}

/// For slow solvers: requires `is_right` of a few scenes of each case. Of ten, one may be missed.
pub fn check_few(cases: &[Case], scenes: u64, is_right: impl Fn(&mut Scene) -> bool) {
    check_with(cases, scenes, scenes as usize / 10, is_right);
}

fn check_with(cases: &[Case], scenes: u64, allowed: usize, is_right: impl Fn(&mut Scene) -> bool) {
    let misses = |case| {
        (0..scenes).filter(|&seed| !is_right(&mut Scene { case, rng: Rng::new(seed) })).count()
    };
    let counts: Vec<_> = cases.iter().map(|&case| (case, misses(case))).collect();
    assert!(counts.iter().all(|count| count.1 <= allowed), "misses of {scenes}: {counts:?}");
}
