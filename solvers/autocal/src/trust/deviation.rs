//! The parts of the standard deviations that come from the normal equations.

use nalgebra::Vector4;

use crate::bundle::{Bundle, Evidence, Loss, NormalEquations, Weight};
use crate::camera::{INTRINSICS, Intrinsics, Parameters};
use crate::model::{Model, Square};
use crate::prior::Prior;
use crate::search::Reconstruction;

/// The jackknife leaves out, in turn, each cell of a grid with this many equally full rows and
/// columns.
const GRID: usize = 4;

/// How far off an assumption usually is, as a deviation by each intrinsic's scale: the centre by a
/// hundredth of the image; square pixels by two parts in a thousand; the skew hardly at all; and a
/// lens that looks undistorted by a few pixels at the corners.
const USUAL_ERROR: [f64; INTRINSICS] = [0.0, 2e-3, 0.01, 0.01, 1e-4, 0.01, 0.01];

/// No deviation is reported as more than this many times the intrinsic's scale.
const LARGEST: f64 = 1.0;

pub(super) struct Deviations {
    /// From noise, if the model is right.
    pub statistical: Parameters,
    /// How many times larger that is than the inverse Hessian says.
    pub inflation: Parameters,
    /// The error from wrong assumptions that the tracks give evidence of.
    pub bias: Parameters,
    /// The error from wrong assumptions that the tracks cannot rule out.
    pub exposure: Parameters,
    /// The change of the intrinsics, and its deviation, if all that are assumed were set free.
    pub unconstrained: (Parameters, Parameters),
    /// The evidence without the relief that is only noise.
    flat: Evidence,
}

fn roots(covariance: &Square) -> Parameters {
    covariance.diagonal().map(|variance| variance.max(0.0).sqrt())
}

/// `a / b`, and one for an intrinsic that is known.
fn ratio(a: &Parameters, b: &Parameters) -> Parameters {
    a.zip_map(b, |a, b| if b > 0.0 { a / b } else { 1.0 })
}

impl Deviations {
    /// `flattened` has the points that lie on the dominant plane. `None` if the poses are not
    /// fixed.
    pub fn measure(
        fit: &Reconstruction,
        model: &Model,
        flattened: &[Option<Vector4<f64>>],
    ) -> Option<Self> {
        let (bundle, scene, directions) =
            (&fit.bundle, &fit.bundle.scene, model.directions(&fit.bundle.scene.camera));
        let (evidence, resampled) = jackknife(bundle, fit.loss, model)?;
        let plain = roots(&evidence.covariance(&directions));

        // Noise in the depths adds information S to the true A, and the variance is (A + S) / A^2.
        let points: Vec<_> =
            flattened.iter().zip(&bundle.points).map(|(flat, p)| flat.unwrap_or(*p)).collect();
        let flat = bundle.reduce_at(scene, &points, fit.loss, 0.0)?.evidence();
        let rough = bundle.reduce(fit.loss, 0.0)?.evidence();
        let discount =
            ratio(&roots(&flat.covariance(&directions)), &roots(&rough.covariance(&directions)));
        let discount = discount.map(|ratio| ratio.max(1.0).powi(2));
        let statistical = (plain.sup(&resampled).component_mul(&discount)
            * few_tracks(bundle, model))
        .inf(&(scene.camera.scales() * LARGEST));

        let (loose, belief) = loosened(model, &scene.camera);
        let pulled = evidence.with(model.pull(&scene.camera));
        let unknown = plain.map(|sigma| f64::from(sigma > 0.0));
        let shift =
            (pulled.with(belief).step(&loose) - pulled.step(&directions)).component_mul(&unknown);
        // Given the tracks, the error from the assumptions has the shift as its mean, and the
        // variance that loosening adds.
        let loose_variance = flat.with(belief).covariance(&loose).diagonal();
        let added =
            (loose_variance - flat.covariance(&directions).diagonal()).component_mul(&unknown);
        let exposure = shift.zip_map(&added, |shift, added| shift.hypot(added.max(0.0).sqrt()));
        let [bias, exposure] = [shift.abs(), exposure].map(|sigma| model.tie(&scene.camera, sigma));

        let inflation = ratio(&statistical, &plain);
        let free = Model { prior: Prior::FGUVS, radial: true, ..*model }.directions(&scene.camera);
        let unconstrained = (pulled.step(&free), roots(&flat.covariance(&free)) * inflation.max());
        Some(Self { statistical, inflation, bias, exposure, unconstrained, flat })
    }

    /// The deviations that another model would have at the least.
    pub fn under(&self, model: &Model, camera: &Intrinsics) -> Parameters {
        roots(&self.flat.covariance(&model.directions(camera)))
    }
}

/// The evidence of all tracks, and the jackknife's deviations. Each refit is one Newton step.
fn jackknife(bundle: &Bundle, loss: Loss, model: &Model) -> Option<(Evidence, Parameters)> {
    let (scene, directions) = (&bundle.scene, model.directions(&bundle.scene.camera));
    let whole: NormalEquations = bundle.equations(scene, &bundle.points, loss, 1.0);
    let evidence = whole.reduce(scene)?.evidence();

    let place = |i: usize| bundle.tracks[i][bundle.tracks[i].len() / 2].at;
    let mut order: Vec<usize> = (0..bundle.len()).collect();
    order.sort_by(|&a, &b| place(a).x.total_cmp(&place(b).x));
    let mut steps = Vec::new();
    for column in order.chunks_mut(bundle.len().div_ceil(GRID)) {
        column.sort_by(|&a, &b| place(a).y.total_cmp(&place(b).y));
        for cell in column.chunks(column.len().div_ceil(GRID)) {
            let mut rest = whole.clone();
            for &i in cell {
                let weight = bundle.weight(i, loss, 1.0);
                rest.add(
                    scene,
                    &bundle.tracks[i],
                    &bundle.points[i],
                    Weight { factor: -weight.factor, ..weight },
                );
            }
            let evidence = rest
                .reduce(scene)
                .map(|reduced| reduced.evidence().with(model.pull(&scene.camera)));
            steps.extend(evidence.map(|evidence| evidence.step(&directions)));
        }
    }
    let count = steps.len().max(1) as f64;
    let mean = steps.iter().sum::<Parameters>() / count;
    let scatter: Square = steps.iter().map(|step| (step - mean) * (step - mean).transpose()).sum();
    Some((evidence, roots(&(scatter * (count - 1.0) / count))))
}

/// Widens the deviations when the noise was measured from few residuals: the ratio of Student's
/// three-deviation quantile to the normal one, to second order. A median counts each residual by
/// half.
fn few_tracks(bundle: &Bundle, model: &Model) -> f64 {
    let residuals = 2 * bundle.tracks.observations().len() - 3 * bundle.len();
    let freedom = residuals.saturating_sub(bundle.fitted(model)).max(1) as f64 / 2.0;
    1.0 + 2.5 / freedom + 5.75 / (freedom * freedom)
}

/// The directions of the model and of what it only assumes, with the belief that holds the latter.
pub(super) fn loosened(model: &Model, camera: &Intrinsics) -> (Square, (Parameters, Square)) {
    let (mut directions, scales) = (model.directions(camera), camera.scales());
    let mut belief = Square::zeros();
    let unknown = model.prior.unknown;
    let assumed = [
        false,
        model.prior.tied && model.square_assumed,
        !unknown[2] && model.centre_assumed,
        !unknown[3] && model.centre_assumed,
        !unknown[4],
        !model.radial,
        !model.radial,
    ];
    for i in (0..INTRINSICS).filter(|&i| assumed[i]) {
        directions[(i, i)] = scales[i];
        belief[(i, i)] = (USUAL_ERROR[i] * scales[i]).recip();
    }
    // The aspect ratio is `fy / fx`.
    belief[(1, 1)] *= scales[1] / camera.fy;
    belief[(1, 0)] = -belief[(1, 1)] * camera.fy / camera.fx;
    (directions, (Parameters::zeros(), belief))
}
