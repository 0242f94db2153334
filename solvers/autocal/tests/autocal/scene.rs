//! Synthetic photographs with a planted camera. Projection is written out here, apart from the
//! library's. The first view is at the origin, and looks along z at a scene ten units wide.

use minsolve_autocal::nalgebra::{Matrix3, Rotation3, Vector2, Vector3};
use minsolve_autocal::{Calibration, Options, Tracks};
use minsolve_core::random::Rng;

pub const SIZE: [u32; 2] = [3000, 2000];

/// How the camera moves between photographs.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Motion {
    /// Around the scene in any direction, with roll and an unsteady aim.
    General,
    /// Without turning.
    Translation,
    /// Along the optical axis.
    Forward,
    /// About a vertical axis through the scene, aimed at that axis.
    Orbit,
    /// On level ground with a level camera, give or take this many degrees of tilt and roll.
    Walk(f64),
    /// On the spot, about several axes.
    Turn,
    /// On the spot, about the vertical.
    Pan,
}

/// A recipe for tracks.
#[derive(Clone, Copy, Debug)]
pub struct Scene {
    /// `fx`, `fy`, `cx`, `cy` and skew.
    pub camera: [f64; 5],
    /// The factors of `r^2`, `r^4` and `r^6`.
    pub radial: [f64; 3],
    /// Both of Brown's decentring coefficients.
    pub decentring: f64,
    /// The share by which the focal length grows from the first view to the last.
    pub zoom: f64,
    /// The deviation of each view's own principal point, in pixels.
    pub jitter: f64,
    pub motion: Motion,
    /// From the first view to the middle of the scene.
    pub distance: f64,
    pub views: usize,
    pub tracks: usize,
    /// The share of the points that lie on one plane.
    pub facade: f64,
    /// The deviation of each coordinate, in pixels.
    pub noise: f64,
    /// The share of tracks that are random.
    pub outliers: f64,
    /// The chance that a view misses a point.
    pub unseen: f64,
    pub seed: u64,
}

impl Scene {
    /// A well-posed scene, with a camera that `prior` allows when its known values are left out.
    pub fn new(prior: &str, seed: u64) -> Self {
        let mut rng = Rng::new(!seed);
        let unknown = |letter: char| f64::from(prior.contains(letter));
        let fx = 1800.0 + 2400.0 * rng.uniform();
        let mut spread = |width: f64| width * (2.0 * rng.uniform() - 1.0);
        let fy = fx * (1.0 + unknown('g') * spread(0.08));
        let (cx, cy) =
            (1500.0 + unknown('u') * spread(120.0), 1000.0 + unknown('v') * spread(80.0));
        let camera = [fx, fy, cx, cy, unknown('s') * spread(30.0)];
        let (motion, noise) = (Motion::General, 0.5);
        Self {
            camera,
            radial: [0.0; 3],
            decentring: 0.0,
            zoom: 0.0,
            jitter: 0.0,
            motion,
            distance: 6.0,
            views: 3,
            tracks: 300,
            facade: 0.0,
            noise,
            outliers: 0.1,
            unseen: 0.0,
            seed,
        }
    }

    /// The rotation from the camera's axes to the world's, and the camera's position.
    fn pose(&self, view: usize, rng: &mut Rng) -> (Rotation3<f64>, Vector3<f64>) {
        let mut random = || Vector3::from_fn(|_, _| rng.normal());
        // Views alternate sides, ever farther out.
        let reach = view.div_ceil(2) as f64 / (self.views / 2) as f64
            * if view % 2 == 1 { 1.0 } else { -0.8 };
        let yaw = Vector3::y() * reach * (0.3 + 0.04 * random().x);
        let around = |turn: Vector3<f64>, distance: f64| {
            Vector3::z() * self.distance - Rotation3::new(turn) * Vector3::z() * distance
        };
        let (turn, position) = match self.motion {
            _ if view == 0 => (Vector3::zeros(), Vector3::zeros()),
            Motion::General => {
                let turn = yaw + Vector3::new(0.2 * reach.abs(), 0.0, 0.2 * random().z);
                (
                    turn + 0.3 / self.distance * random(),
                    around(turn, self.distance + 0.5 * random().x),
                )
            }
            Motion::Translation => (Vector3::zeros(), 0.6 * random()),
            Motion::Forward => (Vector3::zeros(), Vector3::z() * reach),
            Motion::Orbit => (yaw, around(yaw, self.distance)),
            Motion::Walk(degrees) => {
                let shake = Vector3::new(degrees.to_radians(), 0.05, degrees.to_radians());
                (
                    yaw + shake.component_mul(&random()),
                    around(yaw, self.distance + 0.5 * random().x),
                )
            }
            Motion::Turn => {
                (0.5 * yaw + Vector3::new(0.1, 0.0, 0.1 * random().z), Vector3::zeros())
            }
            Motion::Pan => (0.5 * yaw, Vector3::zeros()),
        };
        (Rotation3::new(turn), position)
    }

    fn distort(&self, ideal: Vector2<f64>) -> Vector2<f64> {
        let (x, y, r2) = (ideal.x, ideal.y, ideal.norm_squared());
        let stretch = 1.0 + self.radial.iter().rev().fold(0.0, |sum, k| (sum + k) * r2);
        let decentred = Vector2::new(2.0 * x * (x + y) + r2, 2.0 * y * (x + y) + r2);
        ideal * stretch + decentred * self.decentring
    }

    /// With a random lens such as compact cameras and phones have.
    pub fn with_ordinary_lens(self) -> Self {
        let mut rng = Rng::new(self.seed + 2);
        let k1 = (0.3 * rng.uniform() - 0.22) * rng.uniform();
        let radial = [k1, -k1 * rng.uniform(), 0.05 * k1 * rng.normal()];
        Self { radial, decentring: 3e-4 * rng.normal(), ..self }
    }

    /// Rows of `x1, y1, x2, y2, ...`, end to end. The random tracks are the last ones.
    pub fn rows(&self) -> Vec<f64> {
        let mut rng = Rng::new(self.seed);
        let [fx, fy, cx, cy, skew] = self.camera;
        let poses: Vec<_> = (0..self.views).map(|view| self.pose(view, &mut rng)).collect();
        let (size, slope) = (SIZE.map(f64::from), [0.3 * rng.normal(), 0.15 * rng.normal()]);
        let mut shifts = Rng::new(self.seed + 1);
        let own_camera = |view: usize| {
            let zoom = 1.0 + self.zoom * view as f64 / (self.views - 1) as f64;
            let [u, v] = [cx, cy].map(|c| c + self.jitter * shifts.normal());
            Matrix3::new(fx * zoom, skew, u, 0.0, fy * zoom, v, 0.0, 0.0, 1.0)
        };
        let cameras: Vec<_> = (0..self.views).map(own_camera).collect();
        let (mut rows, width) = (Vec::new(), 2 * self.views);
        while rows.len() < width * self.sound_tracks() {
            let (x, y) = (10.0 * rng.uniform() - 5.0, 7.0 * rng.uniform() - 3.5);
            let on_facade =
                (rows.len() as f64) < self.facade * (width * self.sound_tracks()) as f64;
            let relief =
                if on_facade { slope[0] * x + slope[1] * y } else { 4.0 * rng.uniform() - 2.0 };
            let project =
                |((turn, position), k): (&(Rotation3<f64>, Vector3<f64>), &Matrix3<f64>)| {
                    let local =
                        turn.inverse() * (Vector3::new(x, y, self.distance + relief) - position);
                    let ideal = local.xy() / local.z;
                    let pixel = k * self.distort(ideal).push(1.0);
                    let pixel = [0, 1].map(|axis| pixel[axis] + self.noise * rng.normal());
                    let inside = (0..2).all(|axis| (0.0..size[axis]).contains(&pixel[axis]));
                    let seen = inside
                        && local.z > 0.0
                        && ideal.norm() < 1.1
                        && rng.uniform() >= self.unseen;
                    if seen { pixel } else { [f64::NAN; 2] }
                };
            let row: Vec<f64> = poses.iter().zip(&cameras).flat_map(project).collect();
            if row.iter().filter(|value| !value.is_nan()).count() >= 6 {
                rows.extend(row);
            }
        }
        rows.extend((rows.len()..width * self.tracks).map(|i| size[i % 2] * rng.uniform()));
        rows
    }

    /// The number of tracks that are not random.
    pub fn sound_tracks(&self) -> usize {
        ((1.0 - self.outliers) * self.tracks as f64).round() as usize
    }

    pub fn to_tracks(self) -> Tracks {
        Tracks::from_rows(self.views, &self.rows()).unwrap()
    }

    /// The error of each intrinsic, in pixels.
    pub fn errors(&self, result: &Calibration) -> [f64; 5] {
        let k = result.intrinsics;
        std::array::from_fn(|i| ([k.fx, k.fy, k.cx, k.cy, k.skew][i] - self.camera[i]).abs())
    }

    /// The largest error of `fx`, `fy`, `cx` and `cy`, as a share of the true value.
    pub fn worst_error(&self, result: &Calibration) -> f64 {
        (0..4).map(|i| self.errors(result)[i] / self.camera[i]).fold(0.0, f64::max)
    }

    /// The errors of the unknown intrinsics, in standard deviations.
    pub fn deviations(&self, result: &Calibration) -> Vec<f64> {
        let s = result.sigma;
        let pairs = self.errors(result).into_iter().zip([s.fx, s.fy, s.cx, s.cy, s.skew]);
        pairs.filter(|(_, sigma)| *sigma > 0.0).map(|(error, sigma)| error / sigma).collect()
    }
}

/// Options with the scenes' size and a prior.
pub fn options(prior: &str) -> Options {
    let mut options = Options::default();
    options.size = Some(SIZE);
    options.prior = Some(prior.parse().unwrap());
    options
}

/// NaN if there are no values.
pub fn median(values: &mut [f64]) -> f64 {
    values.sort_by(f64::total_cmp);
    values.get(values.len() / 2).copied().unwrap_or(f64::NAN)
}
