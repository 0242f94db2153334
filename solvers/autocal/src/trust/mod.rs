//! How far to trust a fit: a standard deviation for each intrinsic, and warnings.
//!
//! The inverse Hessian alone is too hopeful, so a deviation is built from these things:
//! - the larger of that and a jackknife over regions of the image, which sees errors that
//!   neighbouring points share and information that a few points hold;
//! - a discount for relief that is only noise, which makes a plane look informative;
//! - how far the estimate moves when the model's assumptions are loosened;
//! - how far it could move if they are off by as much as is usual;
//! - the error from a changing zoom or principal point, or from a lens that the model cannot fit;
//! - a floor for errors that all keypoints share;
//! - the distance to other minima that fit about as well.

mod deviation;
mod diagnosis;
mod fault;
pub(crate) mod input;
mod misfit;
mod tolerance;

use self::deviation::Deviations;
use self::diagnosis::Geometry;
use self::misfit::Misfit;
use self::tolerance::{SINGLE_TOLERANCE, TOLERANCE};
use crate::bundle::{Effort, plane};
use crate::camera::{K1, NAMES, Parameters};
use crate::error::{Error, Result};
use crate::model::Model;
use crate::search::{Context, Reconstruction};
use crate::warning::{Warning, WarningKind, list};

/// Past this share it is called undetermined, rather than poorly determined.
const UNDETERMINED: f64 = 0.1;

/// The pull on a weak intrinsic is at most this many times its own weight. More would bend the fit
/// in directions that the tracks do determine.
const MAX_LEANING: f64 = 25.0;

/// Errors that all keypoints share do not average out. On real photographs they move the entries of
/// `K` by about this many times the noise of one keypoint.
const SHARED_ERROR: f64 = 3.0;

/// Perspective measures `1 / f`, so a focal length can be too short by more than too long. Its
/// deviation is widened until three reach as far as three of `1 / f` do, by at most this factor.
const MAX_SKEWNESS: f64 = 3.0;

/// Standard deviations in normalised units, and what the user should know about them. `names` are
/// those of the adjusted views.
///
/// Intrinsics that the tracks leave weak are then moved towards an ordinary camera's, as far as
/// their deviations allow. That gives a better guess, and narrows no deviation.
pub(crate) fn assess(
    fit: &mut Reconstruction,
    names: &[&str],
    context: &mut Context,
) -> Result<(Parameters, Vec<Warning>)> {
    let (model, camera) = (&context.model, fit.bundle.scene.camera);
    context.monitor.report("measuring deviations", 0, 2)?;
    let flattened = plane::flatten(&fit.bundle, fit.loss, &mut context.rng);
    let deviations = Deviations::measure(fit, model, &flattened).ok_or_else(|| {
        Error::no_solution("the tracks do not fix the poses of the views")
            .help("match points all over the images, in photographs taken from different places")
    })?;
    context.monitor.report("measuring deviations", 1, 2)?;
    let geometry = Geometry::of(fit, &flattened);
    let mut ledger = Ledger::new(deviations.statistical, model.yardsticks(&camera));

    let (error, misfit) = misfit_error(fit, model, names, &ledger);
    let is_misfit = misfit.is_some();
    ledger.warnings.extend(misfit);

    // A misfit passes for noise, so it is then the only cause that is named for a general motion.
    if !is_misfit || geometry != Geometry::General {
        let helps = |tighter: &Model| !ledger.has_weak(&deviations.under(tighter, &camera));
        let prior = diagnosis::tighter_models(model).find(helps).map(|tighter| tighter.prior);
        ledger.name_weak(geometry.kind(), &geometry.explain(prior));
    }

    for rival in &fit.rivals {
        ledger.sigma = ledger.sigma.sup(&((rival.parameters() - camera.parameters()).abs() / 2.0));
    }
    if !is_misfit {
        let focals = fit.rivals.iter().map(|rival| format!("{:.0}", rival.fx * model.frame.unit()));
        let (focals, advice) = (list(focals, "or"), geometry.advice());
        let cause = format!("another camera, with fx {focals}, fits about as well. {advice}");
        ledger.name_weak(WarningKind::Ambiguous, &cause);
    }

    ledger.sigma = in_quadrature(&ledger.sigma, &error);
    let exposed = in_quadrature(&ledger.sigma, &deviations.exposure);
    ledger.sigma = in_quadrature(&ledger.sigma, &deviations.bias);
    let shares = ledger.shares(&exposed);
    for i in (0..5).filter(|&i| is_weak(&shares, i)) {
        ledger.sigma[i] = exposed[i];
    }
    if !is_misfit {
        ledger.name_weak(WarningKind::Assumption, &diagnosis::blame_assumptions(model, &geometry));
        ledger.warnings.extend(diagnosis::contradiction(model, &deviations, &ledger.yardsticks));
    }
    if ledger.warnings.iter().all(|warning| warning.kind != geometry.kind()) {
        ledger.warnings.extend(geometry.caution());
    }

    let moved = lean(fit, model, &ledger.shares(&deviations.statistical), &deviations.inflation);
    let mut sigma = ledger.sigma.sup(&(moved.abs() / 2.0));
    for (sigma, focal) in sigma.iter_mut().zip([camera.fx, camera.fy]) {
        *sigma /= (1.0 - 3.0 * *sigma / focal).max(MAX_SKEWNESS.recip());
    }
    Ok((sigma, ledger.warnings))
}

fn in_quadrature(a: &Parameters, b: &Parameters) -> Parameters {
    a.zip_map(b, f64::hypot)
}

/// The error of the unknowns from what the model leaves out, and a warning if that is a fault.
fn misfit_error(
    fit: &Reconstruction,
    model: &Model,
    names: &[&str],
    ledger: &Ledger,
) -> (Parameters, Option<Warning>) {
    let camera = &fit.bundle.scene.camera;
    let is_unknown = ledger.sigma.map(|sigma| f64::from(sigma > 0.0));
    let of_unknowns = |sigma: Parameters| model.tie(camera, sigma.component_mul(&is_unknown));
    let Misfit { fault, error } = Misfit::measure(fit, model).unwrap_or_default();
    let error = of_unknowns(fault.as_ref().map_or(error, |fault| error.sup(&fault.spread(camera))));
    let largest = ledger.shares(&error).into_iter().fold(0.0, f64::max);
    let shared = Parameters::from_fn(|i, _| f64::from(i < K1) * SHARED_ERROR * fit.loss.noise);
    let warning = fault.and_then(|fault| fault.warning(largest, model, names));
    (in_quadrature(&error, &of_unknowns(shared)), warning)
}

/// Moves the weak intrinsics towards an ordinary camera's, and gives their change. `shares` are the
/// deviations by their yardsticks.
fn lean(
    fit: &mut Reconstruction,
    model: &Model,
    shares: &[f64; 5],
    inflation: &Parameters,
) -> Parameters {
    let before = fit.bundle.scene.camera.parameters();
    let weight = |i: usize| f64::from(is_weak(shares, i)) * inflation[i].powi(2).min(MAX_LEANING);
    let leaning = [weight(0).max(weight(1)), weight(2), weight(3), weight(4)];
    if leaning != [0.0; 4] {
        fit.bundle.adjust(&Model { leaning, ..*model }, fit.loss, Effort::FULL);
    }
    fit.bundle.scene.camera.parameters() - before
}

/// The deviations as their parts are added, and the warnings that they have drawn.
struct Ledger {
    sigma: Parameters,
    yardsticks: [f64; 5],
    warnings: Vec<Warning>,
    /// The intrinsics that have been called weak.
    named: [bool; 5],
}

impl Ledger {
    fn new(sigma: Parameters, yardsticks: [f64; 5]) -> Self {
        Self { sigma, yardsticks, warnings: Vec::new(), named: [false; 5] }
    }

    /// Deviations as shares of their yardsticks.
    fn shares(&self, sigma: &Parameters) -> [f64; 5] {
        std::array::from_fn(|i| sigma[i] / self.yardsticks[i])
    }

    fn has_weak(&self, sigma: &Parameters) -> bool {
        (0..5).any(|i| is_weak(&self.shares(sigma), i))
    }

    /// Warns of the intrinsics that have newly passed the tolerance, for this cause.
    fn name_weak(&mut self, kind: WarningKind, cause: &str) {
        let shares = self.shares(&self.sigma);
        let weak: Vec<usize> = (0..5).filter(|&i| is_weak(&shares, i) && !self.named[i]).collect();
        if !weak.is_empty() {
            weak.iter().for_each(|&i| self.named[i] = true);
            let message = format!("{}: {cause}", verdict(&weak, &shares));
            self.warnings.push(Warning::new(kind, message).about(weak.iter().map(|&i| NAMES[i])));
        }
    }
}

/// Whether intrinsic `i` is to be named, given all deviations as shares of their yardsticks.
fn is_weak(shares: &[f64; 5], i: usize) -> bool {
    let partner = shares.get(i ^ 1).unwrap_or(&0.0);
    shares[i] > SINGLE_TOLERANCE || shares[i].min((shares[i] + partner) / 2.0) > TOLERANCE
}

/// Such as "fx and fy are poorly determined (deviations of 2.1% and 2.3%)".
fn verdict(weak: &[usize], shares: &[f64; 5]) -> String {
    let names = list(weak.iter().map(|&i| NAMES[i]), "and");
    let (verb, noun) = if weak.len() == 1 { ("is", "a deviation") } else { ("are", "deviations") };
    if weak.iter().all(|&i| shares[i] > UNDETERMINED) {
        return format!("{names} {verb} not determined");
    }
    let figures = list(weak.iter().map(|&i| format!("{:.1}%", 100.0 * shares[i])), "and");
    format!("{names} {verb} poorly determined ({noun} of {figures})")
}
