//! The normal equations of a bundle, reduced by two Schur complements.
//!
//! Each point is eliminated as its track is added, which leaves a system in the camera and the
//! views. Eliminating the views then leaves what the photographs say about the camera alone. The
//! leading views are held fixed. If that is only one, a penalty on the distance of the farthest
//! view fixes the scale.

use nalgebra::{DMatrix, DVector, SMatrix, SVector, Vector4};

use super::evidence::Evidence;
use super::jacobian::{POSE, Projection};
use super::point::PointSystem;
use super::sparse::{Block, BlockMatrix};
use crate::camera::{INTRINSICS, Scene};
use crate::tracks::Observation;

/// How one track counts.
#[derive(Clone, Copy)]
pub(crate) struct Weight {
    pub factor: f64,
    /// The share of the curvature that is taken away along the residual (Triggs's correction).
    pub flattening: f64,
}

/// Gradient and Hessian of the cost by `C` parameters of the camera and `V` of each moving view.
#[derive(Clone)]
pub(crate) struct NormalEquations<const C: usize = INTRINSICS, const V: usize = POSE> {
    /// The number of leading views that do not move.
    held: usize,
    camera: Block<C>,
    camera_gradient: [f64; C],
    /// The weighted number of observations.
    magnitude: f64,
    /// View by camera.
    cross: Vec<[[f64; C]; V]>,
    views: BlockMatrix<V>,
    view_gradients: Vec<[f64; V]>,
    /// Scratch space: each moving view of the current track, with its coupling to the point.
    couplings: Vec<(usize, Coupling<V>)>,
}

/// Three rows that couple some parameters to the whitened point, and then their gradient.
type Coupling<const N: usize> = [[f64; N]; 4];

/// The row of a coupling that holds the gradient.
const GRADIENT: usize = 3;

/// The cost by the camera alone, and how the views follow a change of it.
pub(crate) struct Reduced<const C: usize = INTRINSICS> {
    pub information: SMatrix<f64, C, C>,
    pub gradient: SVector<f64, C>,
    magnitude: f64,
    /// The views' inverse Hessian times their cross terms and, in the last column, their gradient.
    response: DMatrix<f64>,
    /// What the views alone could take off the cost.
    pub view_gain: f64,
}

/// `target += sum over r of factors[r] * a[r] b[r]'`.
#[inline(always)]
fn add_products<const A: usize, const B: usize, const R: usize>(
    target: &mut [[f64; B]; A],
    factors: [f64; R],
    a: &[[f64; A]; R],
    b: &[[f64; B]; R],
) {
    for (i, row) in target.iter_mut().enumerate() {
        let mut sum = *row;
        for r in 0..R {
            add_scaled(&mut sum, factors[r] * a[r][i], &b[r]);
        }
        *row = sum;
    }
}

#[inline(always)]
fn add_scaled<const N: usize>(target: &mut [f64; N], factor: f64, source: &[f64; N]) {
    for i in 0..N {
        target[i] += factor * source[i];
    }
}

impl<const C: usize, const V: usize> NormalEquations<C, V> {
    pub fn new(scene: &Scene, held: usize) -> Self {
        let moving = scene.poses.len() - held;
        Self {
            held,
            camera: [[0.0; C]; C],
            camera_gradient: [0.0; C],
            magnitude: 0.0,
            cross: vec![[[0.0; C]; V]; moving],
            views: BlockMatrix::zeros(moving),
            view_gradients: vec![[0.0; V]; moving],
            couplings: Vec::new(),
        }
    }

    /// Adds a track and eliminates its point. A negative weight takes the track out again.
    pub fn add(
        &mut self,
        scene: &Scene,
        track: &[Observation],
        point: &Vector4<f64>,
        weight: Weight,
    ) {
        let own = PointSystem::new(scene, track, point);
        if !(own.error2 + own.gradient.iter().sum::<f64>()).is_finite() {
            return;
        }
        let w = weight.factor;
        let mut shared: Coupling<C> = [[0.0; C]; 4];
        self.magnitude += w * track.len() as f64;
        self.couplings.clear();
        for observation in track {
            let pose = &scene.poses[observation.view];
            let projection = Projection::new(&scene.camera, pose.apply(point));
            let miss = projection.at - observation.at;
            // Each row's whitened gradient by the point, and its residual once the point has moved.
            let rows: [[f64; 4]; 2] = std::array::from_fn(|row| {
                let [a, b, c] = own.whiten(&pose.pull_back(&projection.gradients[row]));
                let g = own.gradient;
                [a, b, c, miss[row] - a * g[0] - b * g[1] - c * g[2]]
            });
            let by_camera = projection.by_camera();
            add_products(&mut self.camera, [w; 2], &by_camera, &by_camera);
            add_products(&mut shared, [1.0; 2], &rows, &by_camera);
            let Some(i) = observation.view.checked_sub(self.held) else { continue };
            let by_view = projection.by_view(point.w);
            add_products(&mut self.cross[i], [w; 2], &by_view, &by_camera);
            add_products(self.views.rows[i].block(i), [w; 2], &by_view, &by_view);
            let mut coupling: Coupling<V> = [[0.0; V]; 4];
            add_products(&mut coupling, [1.0; 2], &rows, &by_view);
            self.couplings.push((i, coupling));
        }
        let factors =
            [-w, -w, -w, -w * weight.flattening / (own.error2 + f64::MIN_POSITIVE.sqrt())];
        add_products(&mut self.camera, factors, &shared, &shared);
        add_scaled(&mut self.camera_gradient, w, &shared[GRADIENT]);
        for (position, (i, coupling)) in self.couplings.iter().enumerate() {
            add_products(&mut self.cross[*i], factors, coupling, &shared);
            add_scaled(&mut self.view_gradients[*i], w, &coupling[GRADIENT]);
            let row = &mut self.views.rows[*i];
            for (j, earlier) in &self.couplings[..=position] {
                add_products(row.block(*j), factors, coupling, earlier);
            }
        }
    }

    /// Eliminates the views. `None` if their matrix is not positive definite.
    pub fn reduce(&self, scene: &Scene) -> Option<Reduced<C>> {
        self.reduce_with(scene, [0.0; V])
    }

    /// [`reduce`](Self::reduce), believing with these precisions that a view's parameters stay.
    pub fn reduce_with(&self, scene: &Scene, precisions: [f64; V]) -> Option<Reduced<C>> {
        let right = DMatrix::from_fn(V * self.cross.len(), C + 1, |i, j| {
            self.cross[i / V][i % V].get(j).copied().unwrap_or(self.view_gradients[i / V][i % V])
        });
        let (largest, moving) = (self.views.largest_diagonal_entry(), &scene.poses[self.held..]);
        let distance = |i: usize| moving[i].translation.norm_squared();
        let farthest = (0..moving.len()).max_by(|&a, &b| distance(a).total_cmp(&distance(b)))?;
        let addition = |i: usize| {
            let mut block = [[0.0; V]; V];
            (0..V).for_each(|j| block[j][j] = precisions[j]);
            if self.held == 1 && i == farthest {
                let mut outwards = [0.0; V];
                outwards[POSE - 3..POSE].copy_from_slice(moving[i].translation.as_slice());
                add_products(
                    &mut block,
                    [largest / distance(i).max(1.0)],
                    &[outwards],
                    &[outwards],
                );
            }
            block
        };
        let response = self.views.solve(addition, largest, right.clone())?;
        let explained = right.tr_mul(&response);
        let information =
            SMatrix::<f64, C, C>::from_fn(|i, j| self.camera[i][j] - explained[(i, j)]);
        let gradient = SVector::from_fn(|i, _| self.camera_gradient[i] - explained[(i, C)]);
        let (magnitude, view_gain) = (self.magnitude, explained[(C, C)] / 2.0);
        let reduced = Reduced { information, gradient, magnitude, response, view_gain };
        (explained.sum() + information.sum()).is_finite().then_some(reduced)
    }
}

impl<const C: usize> Reduced<C> {
    /// The evidence on the intrinsics, with any further parameters of the camera held fixed.
    pub fn evidence(&self) -> Evidence {
        Evidence {
            information: self.information.fixed_view::<INTRINSICS, INTRINSICS>(0, 0).into_owned(),
            gradient: self.gradient.fixed_rows::<INTRINSICS>(0).into_owned(),
            magnitude: self.magnitude,
        }
    }

    /// The best step of the moving views, end to end, to go with a step of the intrinsics.
    pub fn view_step(&self, camera_step: &SVector<f64, INTRINSICS>) -> DVector<f64> {
        -(self.response.columns(0, INTRINSICS) * camera_step + self.response.column(C))
    }
}
