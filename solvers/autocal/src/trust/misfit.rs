//! Tests what the model takes for granted: one zoom, one principal point, and a radial lens.
//!
//! Each is a score test (Rao's). The normal equations are extended by the parameters that the model
//! leaves out, and one Newton step says how much they would take off the cost and how far they
//! would move the intrinsics. One fault lends the others some gain, so only the best is named.

use nalgebra::{Matrix4, Vector4};

use super::deviation::loosened;
use crate::bundle::{EXTENDED_CAMERA, EXTENDED_VIEW, Evidence, LENS_TERMS, POSE, Reduced};
use crate::camera::{INTRINSICS, Parameters};
use crate::model::{Model, Square};
use crate::prior::Prior;
use crate::search::Reconstruction;

/// The deviation of a parameter that a test holds fixed.
const HELD: f64 = 1e-15;

/// The deviation of a view's own zoom or principal point when a test frees it. It only keeps the
/// equations regular.
const FREE_VIEW: f64 = 0.2;

/// The deviations of the omitted lens terms when a test frees them, likewise.
const FREE_LENS: [f64; LENS_TERMS] = [30.0, 100.0, 0.1, 0.1];

/// Their deviations among ordinary lenses, in normalised units. Each moves a corner of the image by
/// about a two-thousandth of its width.
const USUAL_LENS: [f64; LENS_TERMS] = [0.015, 0.04, 5e-4, 5e-4];

/// An explanation is charged this much cost for each parameter: three times what chance gains, as
/// the errors of real keypoints are not independent.
const PARAMETER_COST: f64 = 1.5;

/// It must then still gain this much, which chance does less than once in a million times,
const LEAST_GAIN: f64 = 16.0;

/// and this much for each track, since very many tracks show faults too small to matter.
const LEAST_GAIN_PER_TRACK: f64 = 0.05;

/// A lens with this merit for each track has a misfit about as large as the noise.
const DOMINANT_GAIN: f64 = 1.0;

/// The lens's merit counts this many times. Parameters for each view can absorb much of a lens's
/// misfit, while a few terms of the lens absorb under a third of theirs.
const LENS_PREFERENCE: f64 = 2.0;

/// What the model misses.
pub(super) enum Fault {
    /// Each registered view's focal length, relative to the estimate.
    Zoom(Vec<f64>),
    /// How far each registered view's principal point lies from the typical one.
    PrincipalPoint(Vec<f64>),
    /// `dominant` says that its misfit is a large part of the residuals.
    Lens { dominant: bool },
}

/// The outcome of the tests.
#[derive(Default)]
pub(super) struct Misfit {
    pub fault: Option<Fault>,
    /// The error of the intrinsics from that fault, or else from an ordinary lens's omitted terms.
    pub error: Parameters,
}

/// One Newton step of an extended model.
struct Extension {
    gain: f64,
    shift: Parameters,
    variance: Parameters,
}

impl Misfit {
    /// `None` if the extended equations cannot be solved.
    pub fn measure(fit: &Reconstruction, model: &Model) -> Option<Self> {
        let (bundle, scene) = (&fit.bundle, &fit.bundle.scene);
        let equations = bundle.equations::<EXTENDED_CAMERA, EXTENDED_VIEW>(
            scene,
            &bundle.points,
            fit.loss,
            0.0,
        );
        let reduce = |zoom: f64, principal_point: f64| {
            let mut precisions = [0.0; EXTENDED_VIEW];
            let deviations = [zoom, principal_point, principal_point];
            precisions[POSE..].copy_from_slice(&deviations.map(|sigma| sigma.powi(-2)));
            equations.reduce_with(scene, precisions)
        };
        let extend = |reduced: &Reduced<EXTENDED_CAMERA>, model: &Model, lens| {
            let (evidence, lens_gain) = without_lens_terms(reduced, lens)?;
            let (directions, belief) = loosened(model, &scene.camera);
            let evidence = evidence.with(model.pull(&scene.camera)).with(belief);
            Some(Extension::new(&evidence, &directions, reduced.view_gain + lens_gain))
        };
        let (rigid, zooming) = (reduce(HELD, HELD)?, reduce(FREE_VIEW, HELD)?);
        let shifting = reduce(HELD, FREE_VIEW)?;
        let held = [HELD; LENS_TERMS];
        let base = extend(&rigid, model, held)?;
        let usual = extend(&rigid, model, USUAL_LENS)?;
        let zoom = extend(&zooming, model, held)?;
        let point = extend(&shifting, model, held)?;
        let lens = extend(&rigid, &Model { radial: true, ..*model }, FREE_LENS)?;
        // A wrong prior is no fault of the model, and has its own warning.
        let prior = extend(&rigid, &Model { prior: Prior::FGUVS, ..*model }, held)?;

        let moving = scene.poses.len() - 1;
        let merit = |extension: &Extension, parameters: usize| {
            extension.gain - base.gain - PARAMETER_COST * parameters as f64
        };
        let lens_merit = LENS_PREFERENCE * merit(&lens, LENS_TERMS);
        let merits = [merit(&zoom, moving), merit(&point, 2 * moving), lens_merit];
        let needed = LEAST_GAIN.max(LEAST_GAIN_PER_TRACK * bundle.len() as f64);
        let best = merits.into_iter().fold(needed.max(merit(&prior, 0)), f64::max);
        let (fault, extension) = match merits.map(|merit| merit == best) {
            [true, ..] => (Fault::Zoom(zooms(&zooming, &zoom.shift, scene.camera.fx)), zoom),
            [_, true, _] => (Fault::PrincipalPoint(offsets(&shifting, &point.shift)), point),
            [.., true] => {
                (Fault::Lens { dominant: best > DOMINANT_GAIN * bundle.len() as f64 }, lens)
            }
            _ => return Some(Self { fault: None, error: usual.error_of(&base) }),
        };
        Some(Self { fault: Some(fault), error: extension.error_of(&base) })
    }
}

impl Extension {
    /// `gain` is that of the parameters which have been eliminated from the evidence.
    fn new(evidence: &Evidence, directions: &Square, gain: f64) -> Self {
        Self {
            gain: gain + evidence.gain(directions),
            shift: evidence.step(directions),
            variance: evidence.covariance(directions).diagonal(),
        }
    }

    /// A narrower model's root mean square error, beyond its variance, if this one holds.
    fn error_of(&self, narrower: &Self) -> Parameters {
        let added = self.variance - narrower.variance;
        (self.shift - narrower.shift).zip_map(&added, |s, added| (s * s + added.max(0.0)).sqrt())
    }
}

/// Eliminates the omitted lens terms, believed to be zero with these deviations. Gives the evidence
/// on the intrinsics, and what the terms alone take off the cost.
fn without_lens_terms(
    reduced: &Reduced<EXTENDED_CAMERA>,
    deviations: [f64; LENS_TERMS],
) -> Option<(Evidence, f64)> {
    let belief = Matrix4::from_diagonal(&Vector4::from(deviations.map(|sigma| sigma.powi(-2))));
    let own = reduced.information.fixed_view::<LENS_TERMS, LENS_TERMS>(INTRINSICS, INTRINSICS);
    let covariance = (own + belief).cholesky()?.inverse();
    let cross = reduced.information.fixed_view::<INTRINSICS, LENS_TERMS>(0, INTRINSICS);
    let gradient = reduced.gradient.fixed_rows::<LENS_TERMS>(INTRINSICS);
    let mut evidence = reduced.evidence();
    evidence.information -= cross * covariance * cross.transpose();
    evidence.gradient -= cross * covariance * gradient;
    Some((evidence, gradient.dot(&(covariance * gradient)) / 2.0))
}

/// The step of each view's own zoom, `cx` and `cy`. The first view has the camera's.
fn own_steps(reduced: &Reduced<EXTENDED_CAMERA>, shift: &Parameters) -> Vec<[f64; 3]> {
    let steps = reduced.view_step(shift);
    let moving = steps.as_slice().as_chunks::<EXTENDED_VIEW>().0.iter();
    std::iter::once([0.0; 3]).chain(moving.map(|&[.., zoom, cx, cy]| [zoom, cx, cy])).collect()
}

fn zooms(reduced: &Reduced<EXTENDED_CAMERA>, shift: &Parameters, focal: f64) -> Vec<f64> {
    own_steps(reduced, shift).iter().map(|[zoom, ..]| (shift[0] / focal + zoom).exp()).collect()
}

fn offsets(reduced: &Reduced<EXTENDED_CAMERA>, shift: &Parameters) -> Vec<f64> {
    let steps = own_steps(reduced, shift);
    let [x, y] = [1, 2].map(|axis| {
        let mut values: Vec<f64> = steps.iter().map(|step| step[axis]).collect();
        *values.select_nth_unstable_by(steps.len() / 2, f64::total_cmp).1
    });
    steps.iter().map(|[_, cx, cy]| (cx - x).hypot(cy - y)).collect()
}
