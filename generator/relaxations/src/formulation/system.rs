//! The polynomial system of a spec: its unknowns, equations, non-zero conditions and symmetries.
//!
//! Point `p` of view `i` sits at `d[i, p] K^-1 (x, y, 1)`. With `y' = y - v` and
//! `x' = x - u - (s / g) y'`, a squared length is `x'^2 / f^2 + y'^2 / g^2 + z^2`, so the equations
//! are polynomial in `1 / f^2`, `1 / g^2`, `u`, `v` and `s / g`, and no sign of `f` or `g` doubles
//! the solutions.

use super::{Formulation, Variant, parameter};
use crate::prior::{Intrinsic, Setting};

const TETRAHEDRA: &str = r#"# The edges from one corner of the tetrahedron that leaves out point k.
sides(i, k): "[P[i, (k + p) % 5] - P[i, (k + 1) % 5] for p in 2..5]""#;

impl Formulation {
    pub(super) fn unknowns(&self) -> Vec<String> {
        let Setting { prior, views, points } = self.setting();
        let mut lines = Vec::new();
        for view in 0..views {
            lines.push(match self.reference_point(view) {
                None => format!("d{view}: [{points}]  # depths in view {view}"),
                Some(p) => {
                    format!(
                        "d{view}: [{}]  # depths in view {view} over that of point {p}",
                        points - 1
                    )
                }
            });
        }
        if self.is_scaled() {
            lines.push(format!("scale2: [{}]  # squared scale of each further view", views - 1));
        }
        for intrinsic in prior.unknowns() {
            let (name, meaning) = parameter(intrinsic);
            lines.push(match name == meaning {
                true => format!("{name}: []"),
                false => format!("{name}: []  # {}", self.in_prior(meaning)),
            });
        }
        if self.variant == Some(Variant::Slack) {
            lines.push("shift: []".into());
        }
        lines
    }

    pub(super) fn definitions(&self) -> Vec<String> {
        let Setting { prior, views, points } = self.setting();
        let depths = |view: usize| match self.reference_point(view) {
            None => format!("d{view}"),
            Some(0) => format!("vcat([1], d{view})"),
            Some(p) => format!("vcat(d{view}[0..{p}], [1], d{view}[{p}..{}])", points - 1),
        };
        let depths: Vec<String> = (0..views).map(depths).collect();
        let term = |intrinsic, text: &'static str| if prior.has(intrinsic) { text } else { "" };
        let (y, factor) = match prior.has(Intrinsic::V) {
            true => ("m[1] - v", "(m[1] - v)"),
            false => ("m[1]", "m[1]"),
        };
        let mut x = format!("m[0]{}", term(Intrinsic::U, " - u"));
        if prior.has(Intrinsic::S) {
            x += &format!(" - shear * {factor}");
        }
        let length = match prior.has_square_pixels() {
            true => "inv_f2 * (e[0]^2 + e[1]^2) + e[2]^2".into(),
            false => format!(
                "{}e[0]^2 + {}e[1]^2 + e[2]^2",
                term(Intrinsic::F, "inv_f2 * "),
                term(Intrinsic::G, "inv_g2 * ")
            ),
        };
        let mut lines =
            vec![format!("d: \"[{}]\"", depths.join(", ")), format!("ray(m): \"[{x}, {y}, 1]\"")];
        let mut image = "x[i, p]";
        if self.variant == Some(Variant::Slack) {
            lines.push(format!("moved: vcat([x[0, 0] + [0, shift]], x[0, 1..{points}])"));
            lines.push("y: \"[moved, x[1], x[2]]\"".into());
            image = "y[i, p]";
        }
        lines.extend([
            format!("P: \"[[d[i, p] * ray({image}) for p in 0..{points}] for i in 0..{views}]\""),
            format!("length2(e): {length}"),
            "distance2(i, p, q): length2(P[i, p] - P[i, q])".into(),
        ]);
        if self.symmetries().iter().any(|line| line.contains("root_sum")) {
            lines.extend([
                "# The sum of the two depths along r that are at a given distance from Q.".into(),
                "root_sum(r, Q): (length2(r + Q) - length2(r - Q)) / (2 * length2(r))".into(),
            ]);
        }
        if self.variant == Some(Variant::Volumes) {
            lines.extend(TETRAHEDRA.lines().map(String::from));
        }
        lines
    }

    pub(super) fn equations(&self) -> Vec<String> {
        let mut lines = Vec::new();
        for equation in self.relaxation.kept() {
            let (view, p, q) = (equation.view, equation.p, equation.q);
            let scale =
                if self.is_scaled() { format!("scale2[{}] * ", view - 1) } else { "".into() };
            lines.push(format!(
                "- distance2(0, {p}, {q}) = {scale}distance2({view}, {p}, {q})  # {equation}"
            ));
        }
        if self.variant == Some(Variant::Volumes) {
            let each = format!("for k in 0..{}", self.setting().points);
            lines.extend([
                format!("- det(sides(0, k)) = det(sides(1, k)) {each}"),
                "# Both sides are the volume times the rotation. These hold at all 20 solutions and".into(),
                "# change no count, but they make the elimination template ten times smaller.".into(),
                format!("- adj(sides(0, k)) * sides(1, k) = (adj(sides(1, k)) * sides(0, k))' {each}"),
            ]);
        }
        lines
    }

    /// The unknowns that are squares: positive at a physical root.
    pub(super) fn squares(&self) -> Vec<String> {
        let focal = [Intrinsic::F, Intrinsic::G].into_iter();
        let focal = focal.filter(|&which| self.setting().prior.has(which));
        let names =
            focal.map(|which| parameter(which).0).chain(self.is_scaled().then_some("scale2"));
        names.map(String::from).collect()
    }

    pub(super) fn nonzero(&self) -> Vec<String> {
        (0..self.setting().views).map(|view| format!("d{view}")).chain(self.squares()).collect()
    }

    /// Negating a view's depths always maps solutions to solutions, but it is listed only where it
    /// stays on the component of a true scene. A depth that occurs in just one equation can be
    /// exchanged for that quadratic's other root.
    pub(super) fn symmetries(&self) -> Vec<String> {
        let Setting { views, points, .. } = self.setting();
        let mut lines = Vec::new();
        for view in 1..views {
            if !self.is_scaled() && self.relaxation.can_flex_into_mirror(view) {
                lines.push(format!("- d{view}: -d{view}"));
            }
            let unknown = (0..points).filter(|&p| Some(p) != self.reference_point(view));
            for loose in unknown.clone() {
                let Some(q) = self.relaxation.only_neighbour(view, loose) else { continue };
                let image = |p| match p == loose {
                    true => {
                        format!("root_sum(ray(x[{view}, {p}]), P[{view}, {q}]) - d[{view}, {p}]")
                    }
                    false => format!("d[{view}, {p}]"),
                };
                let images: Vec<String> = unknown.clone().map(image).collect();
                lines.push(format!("- d{view}: \"[{}]\"", images.join(", ")));
            }
        }
        lines
    }
}
