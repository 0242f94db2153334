//! The documentation in a relaxation's spec.

use super::{Formulation, Variant};
use crate::prior::Setting;

impl Formulation {
    pub(super) fn doc(&self) -> Vec<String> {
        let Setting { prior, views, points } = self.setting();
        let summary = match prior.unknowns().is_empty() {
            true => format!("Relative pose of {views} calibrated views from {points} points"),
            false => format!("Autocalibration ({prior}) of {views} views from {points} points"),
        };
        let choice = match self.variant {
            _ if self.epipolar => {
                "The views are then congruent, so `K' F K` is an essential matrix.".into()
            }
            Some(Variant::Slack) => {
                "All equations are kept, and the first point may shift along y in the first view."
                    .into()
            }
            Some(Variant::Volumes) => {
                "All equations are kept, and equal signed volumes rule out mirror images.".into()
            }
            None if self.relaxation.dropped == 0 => "All equations are kept.".into(),
            None => format!("Dropped (view:points, counted from 1): {}.", self.relaxation),
        };
        let poses = match views {
            2 => "A point `X` of the first camera's frame is `R X + t` in the second's.",
            _ => {
                "A point `X` of the first camera's frame is `R[i] X + t[i]` in that of view `i + 1`."
            }
        };
        let lines = vec![
            format!(
                "{summary}, by {}.",
                if self.epipolar { "their epipolar geometry" } else { "depths" }
            ),
            String::new(),
            "`x[i]` holds the points of view `i`, with the known intrinsics normalised away:"
                .into(),
            format!("`K = {}`. Distances between points are the same in all views.", self.matrix()),
            choice,
            String::new(),
            "Only physical roots are returned, at the scale where the first depth is 1.".into(),
            poses.into(),
            String::new(),
        ];
        lines.into_iter().chain(self.degeneracies().into_iter().map(String::from)).collect()
    }

    fn degeneracies(&self) -> Vec<&'static str> {
        let Setting { prior, views, .. } = self.setting();
        let mut lines = match self.epipolar {
            true => vec![
                "The depths are undetermined when the views share their centre, and unknown intrinsics",
                "when the points are coplanar.",
            ],
            false => vec![
                "The depths are undetermined when two views share their centre, and a pose when the points",
                "of its triangle are collinear. Coplanar points make the distance equations singular, though",
                "the geometry need not be, so roots near such a scene lose digits or are missed.",
            ],
        };
        if !prior.unknowns().is_empty() {
            lines.push("The intrinsics can be undetermined when the views do not turn, or turn about one axis,");
            lines.push(match views {
                2 => "or when their optical axes are parallel or meet.",
                _ => "or when all their optical axes are parallel or meet in one point.",
            });
        }
        lines
    }

    pub(super) fn descriptions(&self) -> Vec<String> {
        let further = if self.setting().views == 2 { "the second" } else { "each further one" };
        vec![
            "x: The image points of each view, with the known intrinsics normalised away.".into(),
            "K: The calibration matrix, which all views share.".into(),
            "depths: The depth of each point in each view, where the very first is 1.".into(),
            format!("R: The rotation from the first camera's frame to that of {further}."),
            format!(
                "t: The first camera's centre in the frame of {further}, in the unit of the depths."
            ),
        ]
    }
}
