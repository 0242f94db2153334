//! Writes a relaxation as a spec.

mod epipolar;
mod prose;
mod scene;
mod system;

use clap::ValueEnum;

use super::prior::{Intrinsic, Setting};
use super::relaxation::Relaxation;
use minsolve_graph::error::{Error, Result};
use minsolve_graph::graph::Problem;

/// The estimator of three calibrated views.
const THREE_VIEW_ESTIMATE: &str = "\
estimate:
  data: {x: 1}
  model: {R: rotation, t: direction(6)}  # both translations together have unit norm
  let:
    turned: R[i] * hom(x[0]) for i in 0..2
    miss(v, i): v[0..2] - v[2] * x[i + 1]
    start: miss(turned[i], i) for i in 0..2
    rate: miss(t[i], i) for i in 0..2
    inverse_depth: -dot(start, rate) / dot(rate, rate)
    seen: turned + inverse_depth * t
  # The reprojection errors in the other two views, of the point on the first view's ray that fits them.
  residual: dehom(seen) - x[1..3]
  keep: vcat(inverse_depth, seen[:, 2]) > 0
";

/// How the scale of each further view's depths is written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum)]
pub enum Normalisation {
    /// Only the first depth of the first view is 1
    #[default]
    None,
    /// The first depth of every view is 1, and each further view has an unknown squared scale
    Symmetric,
    /// As symmetric, but the depth of point i is 1 in view i
    Asymmetric,
}

/// A calibrated formulation that keeps every equation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Variant {
    /// Three views: an unknown shift of the first point's y in the first view
    Slack,
    /// Two views: equal signed volumes as well, for an action matrix
    Volumes,
}

impl Variant {
    pub fn default_name(self) -> &'static str {
        match self {
            Self::Slack => "relpose_slack",
            Self::Volumes => "relpose_volumes",
        }
    }
}

/// Everything that decides a spec's text.
#[derive(Clone, Debug)]
pub struct Formulation {
    name: String,
    relaxation: Relaxation,
    normalisation: Normalisation,
    variant: Option<Variant>,
    /// Whether the unknowns are the fundamental matrix of two views, and not the depths.
    epipolar: bool,
}

impl Formulation {
    pub fn new(name: &str, relaxation: Relaxation, normalisation: Normalisation) -> Self {
        Self { name: name.into(), relaxation, normalisation, variant: None, epipolar: false }
    }

    /// The same relaxation without its depths as unknowns, if it has two views and no normalisation of them.
    pub fn without_depths(self) -> Self {
        Self { epipolar: self.can_be_epipolar(), ..self }
    }

    fn can_be_epipolar(&self) -> bool {
        self.setting().views == 2 && !self.is_scaled() && self.variant.is_none()
    }

    pub fn variant(
        name: &str,
        setting: Setting,
        variant: Variant,
        normalisation: Normalisation,
    ) -> Result<Self> {
        let views = if variant == Variant::Slack { 3 } else { 2 };
        if setting.views != views || !setting.prior.unknowns().is_empty() {
            let variant = flag_value(variant);
            return Err(Error::new(format!(
                "the {variant} variant is for {views} calibrated views"
            ))
            .help(format!("try `11000 --views {views} --variant {variant}`")));
        }
        if variant == Variant::Volumes && normalisation != Normalisation::None {
            return Err(Error::new(
                "signed volumes are cubic in a view's scale, so they cannot use its square",
            )
            .help("leave out --normalisation: the volumes already remove the sign symmetry"));
        }
        let complete = Self::new(name, Relaxation::complete(setting), normalisation);
        Ok(Self { variant: Some(variant), ..complete })
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    /// The spec, compiled.
    pub fn problem(&self) -> Result<Problem> {
        minsolve_spec::language::load_str(&self.spec())
    }

    /// The spec's text.
    pub fn spec(&self) -> String {
        let mut text = format!(
            "# Written by: minsolve relaxations {} --emit DIR\nname: {}\n",
            self.arguments(),
            self.name
        );
        let mut sections =
            vec![("doc: |".into(), self.doc()), ("describe:".into(), self.descriptions())];
        sections.extend(if self.epipolar {
            self.epipolar_sections()
        } else {
            self.depth_sections()
        });
        sections.extend((self.setting().views == 2).then(|| ("scenes:".into(), self.families())));
        for (head, lines) in sections {
            text += &head;
            text += "\n";
            for line in lines {
                text += format!("  {line}").trim_end();
                text += "\n";
            }
        }
        let is_calibrated = self.setting().prior.unknowns().is_empty();
        text + if is_calibrated && self.setting().views == 3 { THREE_VIEW_ESTIMATE } else { "" }
    }

    /// The sections from `backend` to `sample`, each with its lines.
    fn depth_sections(&self) -> Vec<(String, Vec<String>)> {
        let backend = match self.variant {
            Some(Variant::Volumes) => "action-matrix",
            _ => "homotopy",
        };
        let Setting { views, points, .. } = self.setting();
        let symmetries = self.symmetries();
        let mut nonzero = format!("nonzero: [{}]", self.nonzero().join(", "));
        if !symmetries.is_empty() {
            nonzero += "\nsymmetries:";
        }
        vec![
            (format!("backend: {backend}\ninputs:"), vec![format!("x: [{views}, {points}, 2]")]),
            ("unknowns:".into(), self.unknowns()),
            ("let:".into(), self.definitions()),
            ("equations:".into(), self.equations()),
            (nonzero, symmetries),
            ("outputs:".into(), self.outputs()),
            ("keep:".into(), self.conditions()),
            ("returns: [K, depths, R, t]\nsample:".into(), self.sample()),
        ]
    }

    fn setting(&self) -> Setting {
        self.relaxation.setting
    }

    fn is_scaled(&self) -> bool {
        self.normalisation != Normalisation::None
    }

    /// The point whose depth is 1 in `view`.
    fn reference_point(&self, view: usize) -> Option<usize> {
        match self.normalisation {
            Normalisation::None => (view == 0).then_some(0),
            Normalisation::Symmetric => Some(0),
            Normalisation::Asymmetric => Some(view),
        }
    }

    /// The arguments of the command that writes this spec.
    fn arguments(&self) -> String {
        let Setting { prior, views, .. } = self.setting();
        let mut text = prior.to_string();
        if views != 3 {
            text += &format!(" --views {views}");
        }
        if let Some(variant) = self.variant {
            text += &format!(" --variant {}", flag_value(variant));
        } else if self.relaxation.dropped != 0 {
            text += &format!(" --without {}", self.relaxation.dropped_labels().join(","));
        }
        if self.is_scaled() {
            text += &format!(" --normalisation {}", flag_value(self.normalisation));
        }
        if self.can_be_epipolar() && !self.epipolar {
            text += " --depths";
        }
        text + " --name " + &self.name
    }

    /// K, in the prior's letters.
    fn matrix(&self) -> String {
        use Intrinsic::{F, G, S, U, V};
        let [f, g, u, v, s] = [F, G, U, V, S].map(|which| self.setting().prior.entry(which));
        format!("[[{f}, {s}, {u}], [0, {g}, {v}], [0, 0, 1]]")
    }

    /// A formula in `f`, `g` and `s`, with `g` as the prior has it.
    fn in_prior(&self, formula: &str) -> String {
        formula
            .replace('g', &self.setting().prior.entry(Intrinsic::G).to_string())
            .replace(" / 1", "")
    }
}

/// The unknown that stands for an intrinsic, and its value.
fn parameter(intrinsic: Intrinsic) -> (&'static str, &'static str) {
    match intrinsic {
        Intrinsic::F => ("inv_f2", "1 / f^2"),
        Intrinsic::G => ("inv_g2", "1 / g^2"),
        Intrinsic::U => ("u", "u"),
        Intrinsic::V => ("v", "v"),
        Intrinsic::S => ("shear", "s / g"),
    }
}

/// How `value` is spelt on the command line.
fn flag_value(value: impl ValueEnum) -> String {
    value.to_possible_value().map(|value| value.get_name().to_owned()).unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use minsolve_core::random::Rng;

    use super::*;
    use crate::Classes;
    use minsolve_algebra::program::Program;
    use minsolve_graph::graph::{Draw, Node, Op, flatten};

    /// The sample's scene must solve the equations, pass the conditions and be what is returned.
    fn check(formulation: &Formulation, rng: &mut Rng) {
        let spec = formulation.spec();
        let problem = formulation.problem().unwrap_or_else(|error| panic!("{error}\n{spec}"));
        let sample = &problem.sample;
        let draw = |&kind| if kind == Draw::Normal { rng.normal() } else { rng.uniform() };
        let draws: Vec<f64> = sample.draws.iter().map(draw).collect();
        let leaves = sample.draw_nodes(&problem.graph);
        let at_scene =
            |nodes: &[Node]| Program::new(&problem.graph, &[&leaves], nodes).run(&[&draws]);
        let truth =
            |nodes: &[Option<Node>]| at_scene(&Vec::from_iter(nodes.iter().map(|n| n.unwrap())));
        let (inputs, root) = (at_scene(&sample.inputs), truth(&sample.unknowns));
        let expected = truth(&sample.returns);
        let leaves = [problem.graph.leaves(Op::Input, inputs.len()), flatten(&problem.unknowns)];
        let at_root = |nodes: &[Node]| {
            Program::new(&problem.graph, &[&leaves[0], &leaves[1]], nodes).run(&[&inputs, &root])
        };
        // A chart can make F large, and the equations are cubic in it.
        let size = root.iter().fold(1.0, |size: f64, value| size.max(value.abs()));
        let bound = 1e-12 * if formulation.epipolar { size.powi(3) } else { 1.0 };
        let residuals = at_root(&problem.equations);
        assert!(
            residuals.iter().all(|value| value.abs() < bound),
            "{residuals:?} at {root:?} in {spec}"
        );
        let conditions: Vec<Node> = problem.keep.iter().map(|condition| condition.value).collect();
        assert!(at_root(&conditions).iter().all(|&value| value > 0.0), "{spec}");
        let returned = at_root(&flatten(&problem.returns));
        assert!(returned.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-10), "{spec}");
        for symmetry in &problem.symmetries {
            let image = at_root(symmetry);
            let program =
                Program::new(&problem.graph, &[&leaves[0], &leaves[1]], &problem.equations);
            assert!(
                program.run(&[&inputs, &image]).iter().all(|value| value.abs() < 1e-12),
                "{spec}"
            );
            assert_ne!(image, root);
        }
        if formulation.variant != Some(Variant::Volumes) && !formulation.epipolar {
            assert_eq!(problem.equations.len(), root.len(), "{spec}");
        }
    }

    #[test]
    fn every_prior_and_normalisation_gives_a_square_spec_that_returns_its_scene() {
        let mut rng = Rng::new(1);
        for setting in Setting::all(3).chain(Setting::all(2)) {
            let classes = Classes::new(setting).unwrap();
            for &normalisation in Normalisation::value_variants() {
                let class = classes.first_of(rng.below(classes.families.len()));
                check(&Formulation::new("spec", class.representative, normalisation), &mut rng);
                let first = classes.first_of(0).representative;
                check(&Formulation::new("spec", first, normalisation), &mut rng);
                check(&Formulation::new("spec", first, normalisation).without_depths(), &mut rng);
                for &variant in Variant::value_variants() {
                    if let Ok(spec) = Formulation::variant("spec", setting, variant, normalisation)
                    {
                        check(&spec, &mut rng);
                    }
                }
            }
        }
    }
}
