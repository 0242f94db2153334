//! A relaxation of two views, in the fundamental matrix instead of the depths.
//!
//! The kept distances of a minimal class make a rigid framework, so on the true component the two views are
//! congruent, and the class asks only that `K' F K` be essential. With `W = K K'` that reads
//! `2 F W F' W F = trace(F W F' W) F`.

use super::Formulation;
use crate::prior::{Intrinsic, Setting};

impl Formulation {
    /// The unknown that stands for an intrinsic, and its value.
    fn epipolar_parameter(&self, intrinsic: Intrinsic) -> (&'static str, String) {
        match intrinsic {
            Intrinsic::F => ("f2", "f^2".into()),
            Intrinsic::G => ("g2", "g^2".into()),
            Intrinsic::U => ("u", "u".into()),
            Intrinsic::V => ("v", "v".into()),
            Intrinsic::S => ("shear", self.in_prior("s / g")),
        }
    }

    /// The sections from `backend` to `sample`, each with its lines.
    pub(super) fn epipolar_sections(&self) -> Vec<(String, Vec<String>)> {
        let Setting { prior, points, .. } = self.setting();
        let parameters: Vec<_> =
            prior.unknowns().into_iter().map(|i| self.epipolar_parameter(i)).collect();
        let names = || parameters.iter().map(|(name, _)| *name);
        let square = |intrinsic| match prior.entry(intrinsic) {
            '1' => "1".to_owned(),
            letter => format!("{letter}2"),
        };
        let [f2, g2] = [Intrinsic::F, Intrinsic::G].map(square);
        let [u, v] = [Intrinsic::U, Intrinsic::V].map(|which| prior.entry(which));
        let shear = if names().any(|name| name == "shear") { "shear" } else { "0" };
        let squares: Vec<&str> = names().filter(|name| name.ends_with('2')).collect();

        let unknowns = std::iter::once("F: projective(3, 3)".into())
            .chain(names().map(|name| format!("{name}: []")));
        let definitions = vec![
            format!("U: [[1, {shear}, {u}], [0, 1, {v}], [0, 0, 1]]"),
            format!("W: U * diag({f2}, {g2}, 1) * U'  # K K'"),
            "G: F * W * F' * W".into(),
        ];
        let equations = vec![
            format!("- hom(x[1, p])' * F * hom(x[0, p]) for p in 0..{points}"),
            "- det(F)".into(),
            "- 2 * G * F = trace(G) * F".into(),
        ];
        let outputs = vec![
            format!("K: U * diag(sqrt({f2}), sqrt({g2}), 1)"),
            "rays: hom(x[i]) * inv(K)' for i in 0..2".into(),
            "pose: essential_pose(K' * F * K, rays[0], rays[1])".into(),
            "R: pose[:, 0..3]".into(),
            "parallax(p): norm(cross(R * rays[0, p], rays[1, p]))^2".into(),
            format!("d: depth_signs(pose, rays[0], rays[1])[p] / parallax(p) for p in 0..{points}"),
            "depths: d' / d[0, 0]".into(),
            "t: pose[:, 3] / d[0, 0]".into(),
        ];
        let mut sample = self.scene();
        let derived = parameters.iter().filter(|(name, value)| name != value);
        sample.extend(derived.map(|(name, value)| format!("{name}: {value}")));
        sample.push("F: inv(K)' * skew(t) * R * inv(K)".into());
        vec![
            ("backend: action-matrix\ninputs:".into(), vec![format!("x: [2, {points}, 2]")]),
            ("unknowns:".into(), unknowns.collect()),
            ("let:".into(), definitions),
            ("equations:".into(), equations),
            (format!("nonzero: [{}]\noutputs:", squares.join(", ")), outputs),
            ("keep:".into(), vec!["- d > 0".into()]),
            ("returns: [K, depths, R, t]\nsample:".into(), sample),
        ]
    }
}
