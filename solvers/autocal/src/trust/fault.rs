//! What a fault of the model means for the deviations, and how it is told.

use super::misfit::Fault;
use super::tolerance::TOLERANCE;
use crate::camera::{Intrinsics, NAMES, Parameters};
use crate::model::Model;
use crate::warning::{Warning, WarningKind, list_names};

/// A view's own principal point is worth a warning this far from the others', as a share of the
/// image's longer side: the tolerance of a deviation of `cx`.
const NOTABLE_OFFSET: f64 = TOLERANCE / 2.0;

/// Past this offset the fit is too poor for one Newton step to tell it from a zoom.
const GROSS_OFFSET: f64 = 0.1;

/// Any fault is worth a warning when it moves an intrinsic by this share of its yardstick.
const NOTABLE_ERROR: f64 = TOLERANCE;

impl Fault {
    /// The least deviations that cover every view's own camera.
    pub fn spread(&self, camera: &Intrinsics) -> Parameters {
        let mut sigma = Parameters::zeros();
        match self {
            Self::Zoom(zooms) => {
                let share = zooms.iter().map(|zoom| (zoom - 1.0).abs()).fold(0.0, f64::max) / 2.0;
                (sigma[0], sigma[1]) = (share * camera.fx, share * camera.fy);
            }
            Self::PrincipalPoint(offsets) => sigma.rows_mut(2, 2).fill(largest(offsets) / 2.0),
            Self::Lens { .. } => (),
        }
        sigma
    }

    /// The warning, unless the fault is too small to matter. `error` is the largest that it causes,
    /// by the yardsticks, and `names` are those of the adjusted views.
    pub fn warning(&self, error: f64, model: &Model, names: &[&str]) -> Option<Warning> {
        let (kind, notable, message) = match self {
            Self::Zoom(zooms) => {
                let order = |&a: &usize, &b: &usize| zooms[a].total_cmp(&zooms[b]);
                let (wide, long) =
                    ((0..zooms.len()).min_by(order)?, (0..zooms.len()).max_by(order)?);
                let change = zooms[long] / zooms[wide] - 1.0;
                let message = format!(
                    "the zoom changes between the photographs: the focal length is about {:.1}% \
                     longer in {:?} than in {:?}, and no one camera fits them all. Lock the zoom \
                     and the focus, or calibrate the photographs of one setting.",
                    100.0 * change,
                    names[long],
                    names[wide]
                );
                (WarningKind::Zoom, change > TOLERANCE, message)
            }
            Self::PrincipalPoint(offsets) => {
                let most = largest(offsets);
                let far = names.iter().zip(offsets).filter(|(_, offset)| **offset >= most / 2.0);
                let message = format!(
                    "the principal point moves between the photographs, by up to {:.0} pixels in \
                     {}: some images were turned, cropped or stabilised{}. Use them as the \
                     sensor took them, with stabilisation off.",
                    most * model.frame.unit(),
                    list_names(far.map(|(name, _)| name)),
                    if most > GROSS_OFFSET { ", or taken at a very different zoom" } else { "" }
                );
                (WarningKind::MovedImages, most > NOTABLE_OFFSET, message)
            }
            Self::Lens { dominant } => {
                let message = if model.radial {
                    "the lens distorts in a way that k1 and k2 cannot fit, as a fisheye or a very \
                     wide lens does. The result holds near the middle of the image at best. \
                     Undistort the points first, or calibrate with a model for that lens."
                } else {
                    "the lens distorts, which a pinhole camera cannot fit. Use --distortion radial."
                };
                (WarningKind::Lens, *dominant, message.into())
            }
        };
        let unknown = NAMES.into_iter().zip(model.prior.unknown).filter(|(_, unknown)| *unknown);
        (notable || error > NOTABLE_ERROR)
            .then(|| Warning::new(kind, message).about(unknown.map(|(name, _)| name)))
    }
}

fn largest(values: &[f64]) -> f64 {
    values.iter().copied().fold(0.0, f64::max)
}
