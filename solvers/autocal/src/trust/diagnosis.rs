//! Says why intrinsics are weak, in terms of the motion and the scene, and what would help.
//!
//! Whether they are weak is decided by their deviations alone. The thresholds here choose the
//! words.

use nalgebra::{Matrix3, Rotation3, UnitQuaternion, Vector4};

use super::deviation::Deviations;
use super::tolerance::TOLERANCE;
use crate::camera::{NAMES, Pose};
use crate::model::Model;
use crate::prior::Prior;
use crate::search::Reconstruction;
use crate::warning::{Warning, WarningKind, list};

/// Turns of less than this many degrees count as none.
const LEAST_TURN: f64 = 1.5;

/// Turns count as about one axis when they stray from it by less than this share.
const ONE_AXIS: f64 = 0.15;

/// The scene counts as a plane when it holds this share of the points.
const PLANAR: f64 = 0.95;

/// A lens counts as long past this many image widths: a field of view under six degrees.
const LONG_LENS: f64 = 10.0;

/// A fixed value is contradicted when the tracks put it this many deviations away.
const CONTRADICTED: f64 = 5.0;

/// The feature of the motion or scene that most limits a calibration.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Geometry {
    NoBaseline,
    Translation,
    LongLens,
    Plane,
    SingleAxis,
    General,
}

impl Geometry {
    pub fn of(fit: &Reconstruction, flattened: &[Option<Vector4<f64>>]) -> Self {
        let planar = flattened.iter().flatten().count() as f64 >= PLANAR * flattened.len() as f64;
        let turn = |pose: &Pose| {
            UnitQuaternion::from_rotation_matrix(&Rotation3::from_matrix_unchecked(pose.rotation))
                .scaled_axis()
        };
        let turns: Vec<_> = fit.bundle.scene.poses.iter().map(turn).collect();
        let scatter: Matrix3<f64> = turns.iter().map(|turn| turn * turn.transpose()).sum();
        let main = scatter.symmetric_eigenvalues().max();
        if fit.bundle.scene.only_turns() {
            Self::NoBaseline
        } else if turns.iter().all(|turn| turn.norm() < LEAST_TURN.to_radians()) {
            Self::Translation
        } else if fit.bundle.scene.camera.fx > LONG_LENS {
            Self::LongLens
        } else if planar {
            Self::Plane
        } else if scatter.trace() - main < ONE_AXIS * ONE_AXIS * main {
            Self::SingleAxis
        } else {
            Self::General
        }
    }

    pub fn kind(self) -> WarningKind {
        match self {
            Self::NoBaseline => WarningKind::NoBaseline,
            Self::Translation => WarningKind::PureTranslation,
            Self::Plane => WarningKind::Plane,
            Self::SingleAxis => WarningKind::SingleAxis,
            Self::LongLens | Self::General => WarningKind::Weak,
        }
    }

    fn cause(self) -> &'static str {
        match self {
            Self::NoBaseline => "there is no baseline, as all photographs were taken from one spot",
            Self::Translation => "the motion is a pure translation, with hardly any turn",
            Self::LongLens => "the lens is so long that the images show little perspective",
            Self::Plane => "the matched points lie on one plane",
            Self::SingleAxis => "the motion is close to a rotation about a single axis",
            Self::General => "the tracks are too few or too noisy for this motion",
        }
    }

    /// The photograph that would help.
    pub fn advice(self) -> &'static str {
        match self {
            Self::NoBaseline => "Add a photograph from another position.",
            Self::Translation => {
                "Add a photograph with the camera turned and tilted by 15 degrees or more."
            }
            Self::LongLens => "Add photographs of a scene that is deep for its distance.",
            Self::Plane => {
                "Add photographs that show things at other depths, or the plane from other angles."
            }
            Self::SingleAxis => "Add a photograph from higher or lower, or with the camera rolled.",
            Self::General => "Add matches, or a photograph with the camera tilted and rolled.",
        }
    }

    /// The cause and the remedies. `prior` is a tighter one that would be enough.
    pub fn explain(self, prior: Option<Prior>) -> String {
        let other = match prior {
            Some(prior) => format!("Or use --prior {prior}, if the camera fits it."),
            None => "Or give what you know as a prior, with --focal or --principal-point.".into(),
        };
        format!("{}. {} {other}", self.cause(), self.advice())
    }

    /// A warning that is due even when the deviations are small.
    pub fn caution(self) -> Option<Warning> {
        let message = format!(
            "{}. The scene has no depth, and fx, fy, cx and cy are right only if the camera turned \
             about its own lens. {}",
            self.cause(),
            self.advice()
        );
        (self == Self::NoBaseline).then(|| Warning::new(self.kind(), message))
    }
}

/// The usual priors that know more than the model's, the mildest first.
pub(super) fn tighter_models(model: &Model) -> impl Iterator<Item = Model> {
    let centred = Prior { tied: false, ..Prior::FF000 };
    [Prior::FGUV0, Prior::FFUV0, Prior::FF000, centred]
        .into_iter()
        .filter(|&prior| prior != model.prior && model.prior.contains(prior))
        .map(|prior| Model { prior, ..*model })
}

/// Explains a deviation that comes from what the model assumes.
pub(super) fn blame_assumptions(model: &Model, geometry: &Geometry) -> String {
    let centred = model.centre_assumed && model.prior.unknown[2..4] != [true; 2];
    let assumptions = [
        (centred, "a centred principal point"),
        (model.prior.tied && model.square_assumed, "square pixels"),
        (!model.radial, "an undistorted lens"),
        (model.radial && !model.prior.unknown[4], "zero skew"),
    ];
    let made = list(assumptions.iter().filter(|(made, _)| *made).map(|(_, what)| what), "and");
    let cause = match geometry {
        Geometry::General => String::new(),
        _ => format!("{}, so ", geometry.cause()),
    };
    format!(
        "{cause}the result leans on assuming {made}. {} Or give what you know, with \
         --principal-point or --aspect.",
        geometry.advice()
    )
}

/// A warning if the tracks clearly disagree with a value that the model holds fixed.
pub(super) fn contradiction(
    model: &Model,
    deviations: &Deviations,
    yardsticks: &[f64; 5],
) -> Option<Warning> {
    let (shift, sigma) = &deviations.unconstrained;
    let differs =
        |change: f64, sigma: f64, limit: f64| change.abs() > limit.max(CONTRADICTED * sigma);
    // An error of three tolerances must not pass in silence.
    let is_wrong = |i: usize| differs(shift[i], sigma[i], 3.0 * TOLERANCE * yardsticks[i]);
    let mut wrong: Vec<usize> =
        (0..5).filter(|&i| !model.prior.unknown[i] && is_wrong(i)).collect();
    let aspect_change = shift[1] / yardsticks[1] - shift[0] / yardsticks[0];
    if model.prior.tied
        && differs(aspect_change, sigma[0] / yardsticks[0] + sigma[1] / yardsticks[1], TOLERANCE)
    {
        wrong.insert(0, 1);
    }
    let mut prior = Prior { tied: model.prior.tied && !wrong.contains(&1), ..model.prior };
    wrong.iter().for_each(|&i| prior.unknown[i] = true);
    let names = || wrong.iter().map(|&i| NAMES[i]);
    let message = format!(
        "the tracks disagree with the {} that the prior {} fixes, and the other intrinsics may \
         be off too. Check any value that you gave, or use --prior {prior}.",
        list(names(), "and"),
        model.prior
    );
    (!wrong.is_empty()).then(|| Warning::new(WarningKind::Assumption, message).about(names()))
}
