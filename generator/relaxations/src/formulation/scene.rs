//! The parts of a spec that turn a root into a scene (K, depths and poses), and a scene into a root.
//!
//! Three points give an orthonormal frame, and the frames of the same triangle in two views differ
//! by the rotation between them.

use super::{Formulation, Variant, parameter};
use crate::prior::{Intrinsic, Setting};

impl Formulation {
    pub(super) fn outputs(&self) -> Vec<String> {
        let Setting { prior, views, points } = self.setting();
        let mut lines = Vec::new();
        for intrinsic in prior.unknowns() {
            lines.extend(match intrinsic {
                Intrinsic::F => Some("f: 1 / sqrt(inv_f2)".into()),
                Intrinsic::G => Some("g: 1 / sqrt(inv_g2)".into()),
                Intrinsic::S => Some(self.in_prior("s: shear * g").replace(" * 1", "")),
                Intrinsic::U | Intrinsic::V => None,
            });
        }
        lines.push(format!("K: {}", self.matrix()));
        let (f, g) = (prior.entry(Intrinsic::F), prior.entry(Intrinsic::G));
        let mut point = match (f, g) {
            ('1', '1') => "P[i, p]".into(),
            _ => format!("P[i, p] ./ [{f}, {g}, 1]"),
        };
        if self.is_scaled() {
            point = format!("scale[i] * {point}");
            lines.push("scale: vcat([1], sqrt(scale2))".into());
            lines.push("depths: diag(scale) * d".into());
        } else {
            lines.push("depths: d".into());
        }
        let (mut rotations, mut translations) = (Vec::new(), Vec::new());
        for view in 1..views {
            let corners = self.relaxation.firmest_triangle(view).unwrap_or(vec![0, 1, 2]);
            let (a, b, c) = (corners[0], corners[1], corners[2]);
            rotations.push(format!("frame({view}, {a}, {b}, {c})' * frame(0, {a}, {b}, {c})"));
            let rotation = if views == 2 { "R".into() } else { format!("R[{}]", view - 1) };
            translations.push(format!("X[{view}, {a}] - {rotation} * X[0, {a}]"));
        }
        lines.extend([
            format!("X: \"[[{point} for p in 0..{points}] for i in 0..{views}]\""),
            "# Each pose aligns a triangle whose sides are all kept.".into(),
            "axes(a, n): \"[a, cross(n, a), n]\"".into(),
            "span(a, b): axes(normalize(a), normalize(cross(a, b)))".into(),
            "frame(i, a, b, c): span(X[i, b] - X[i, a], X[i, c] - X[i, a])".into(),
            format!("R: {}", per_further_view(&rotations)),
            format!("t: {}", per_further_view(&translations)),
            format!("edges(i): \"[X[i, p] - X[i, 0] for p in 1..{points}]\""),
        ]);
        lines
    }

    pub(super) fn conditions(&self) -> Vec<String> {
        let mut lines: Vec<String> = self.squares().iter().map(|s| format!("- {s} > 0")).collect();
        lines.push("- d > 0".into());
        if self.variant != Some(Variant::Volumes) {
            for view in 1..self.setting().views {
                lines.push(format!("- det(edges(0)' * edges({view})) > 0  # not mirrored"));
            }
        }
        lines
    }

    /// The benchmark scene, with the true value of every output.
    pub(super) fn scene(&self) -> Vec<String> {
        let Setting { prior, views, points } = self.setting();
        let mut lines = Vec::new();
        for intrinsic in prior.unknowns() {
            let range = match intrinsic {
                Intrinsic::F | Intrinsic::G => "0.7, 2.5",
                Intrinsic::U | Intrinsic::V => "-0.2, 0.2",
                Intrinsic::S => "-0.1, 0.1",
            };
            lines.push(format!("{}: uniform({range})", intrinsic.letter()));
        }
        let further = |entry: &str| match views {
            2 => entry.to_string(),
            _ => format!("\"[{entry} for i in 0..{}]\"", views - 1),
        };
        let moved = |view: usize| match views {
            2 => "seen(R, t)".to_string(),
            _ => format!("seen(R[{0}], t[{0}])", view - 1),
        };
        let moved: Vec<String> = (1..views).map(moved).collect();
        lines.extend([
            format!("K: {}", self.matrix()),
            format!("scene: hcat(uniform(-2, 2, {points}, 2), uniform(4, 8, {points}))"),
            "first: scene / scene[0, 2]".into(),
            format!("R: {}", further("rotation(normal(3), uniform(5, 30) * pi / 180)")),
            format!("t: {}", further("normalize(normal(3)) / scene[0, 2]")),
            format!("seen(Q, c): \"[Q * first[p] + c for p in 0..{points}]\""),
            format!("X: \"[first, {}]\"", moved.join(", ")),
            format!("x: \"[dehom(X[i] * K') for i in 0..{views}]\""),
            "depths: X[:, :, 2]".into(),
        ]);
        lines
    }

    /// The scene with the true value of every unknown of the distance equations.
    pub(super) fn sample(&self) -> Vec<String> {
        let (Setting { prior, views, points }, mut lines) = (self.setting(), self.scene());
        let mut scales = Vec::new();
        for view in 0..views {
            lines.push(match self.reference_point(view) {
                None => format!("d{view}: depths[{view}]"),
                Some(0) => format!("d{view}: depths[{view}, 1..{points}] / depths[{view}, 0]"),
                Some(p) => format!(
                    "d{view}: \"[depths[{view}, p] / depths[{view}, {p}] for p in 0..{points} if p != {p}]\""
                ),
            });
            let reference = self.reference_point(view).filter(|_| view > 0);
            scales.extend(reference.map(|p| format!("depths[{view}, {p}]^2")));
        }
        if self.is_scaled() {
            lines.push(format!("scale2: \"[{}]\"", scales.join(", ")));
        }
        for (name, meaning) in prior.unknowns().into_iter().map(parameter) {
            if name != meaning {
                lines.push(format!("{name}: {}", self.in_prior(meaning)));
            }
        }
        if self.variant == Some(Variant::Slack) {
            lines.push("shift: 0".into());
        }
        lines
    }

    /// Further scenes of two views. Those that are degenerate for unknown intrinsics are for calibrated ones.
    pub(super) fn families(&self) -> Vec<String> {
        let Setting { prior, points, .. } = self.setting();
        let turn = |degrees| format!("R: rotation(normal(3), uniform({degrees}) * pi / 180)");
        let step = |vector| format!("t: {vector} / scene[0, 2]");
        let facing = |size| {
            format!(
                "t: (uniform([-{size}, -{size}, 6], [{size}, {size}, 8], 3) - R * [0, 0, 6]) / scene[0, 2]"
            )
        };
        let plane = |relief| {
            let depths = format!("6 + flat * uniform(-0.6, 0.6, 2){relief}");
            vec![
                format!("flat: uniform(-1.5, 1.5, {points}, 2)"),
                format!("scene: hcat(flat, {depths})"),
            ]
        };
        let narrow =
            format!("scene: hcat(uniform(-0.2, 0.2, {points}, 2), uniform(4, 8, {points}))");
        let wide =
            format!("scene: uniform(4, 8) * hom(uniform(-1.2, 1.2, 2)) for p in 0..{points}");
        let mut families = vec![
            ("all_rotations", vec!["R: quaternion(normalize(normal(4)))".into(), facing("1")]),
            ("baseline_1_100", vec![turn("0.2, 3"), step("0.06 * normalize(normal(3))")]),
            ("baseline_1_1000", vec![turn("0.1, 10"), step("0.006 * normalize(normal(3))")]),
            ("narrow", vec![narrow, facing("0.1")]),
            ("wide", vec![wide, turn("2, 10")]),
        ];
        if prior.unknowns().is_empty() {
            let yaw = "R: rotation([0, 1, 0], uniform(5, 30) * pi / 180)".into();
            families.extend([
                ("forward", vec![turn("0.5, 3"), step("normalize(vcat(0.1 * normal(2), -1))")]),
                ("planar_motion", vec![yaw, step("normalize([normal(), 0, normal()])")]),
                ("plane", plane(String::new())),
                ("relief", plane(format!(" + uniform(-0.06, 0.06, {points})"))),
            ]);
        }
        let lines = families.into_iter().flat_map(|(name, entries)| {
            std::iter::once(format!("{name}:"))
                .chain(entries.into_iter().map(|entry| format!("  {entry}")))
        });
        lines.collect()
    }
}

/// The one entry of two views, or the stacked entries of three.
fn per_further_view(entries: &[String]) -> String {
    match entries {
        [only] => only.clone(),
        _ => format!("\"[{}]\"", entries.join(", ")),
    }
}
