//! The first roots of a monodromy run.
//!
//! A sample's true roots are carried to the base instance. Without them, roots come from the system
//! `a F(x) + b (x^d - 1) - c`, which is linear in `a`, `b` and `c` and so is a family like any other.
//! Moving from `b` to `a` is the total-degree homotopy, which reaches every regular root. When that
//! has too many paths, `c = F(x)` at random points makes start pairs, and `c` then moves to zero.

use std::f64::consts::TAU;

use minsolve_core::homotopy::PathStatus;
use minsolve_core::homotopy::internal::{
    Arithmetic, Complex, Evidence, Inspector, Path, Scene, Settings,
};
use minsolve_core::random::Rng;

use super::family::Family;
use super::monodromy::SETTINGS;
use super::search::Search;
use super::{scenes, tables};
use crate::error::{Error, Result};
use crate::graph::Node;

/// Scenes whose true roots seed a run. More than one, as a path can fail and a sample can have cases.
const SCENES: usize = 16;
/// The most paths of a total-degree homotopy: some seconds' work.
const MAX_TOTAL_DEGREE: usize = 20_000;
/// Start pairs to make beyond that.
const PAIRS: usize = 512;
/// Paths between two looks at the clock.
const ROUND: usize = 512;

/// Regular roots of the base instance.
pub(super) struct Seeds {
    pub roots: Vec<Vec<Complex>>,
    /// What it would show if runs from such seeds agreed.
    pub evidence: Evidence,
    /// How many paths ended at finite singular points.
    pub singular: usize,
}

impl Search<'_> {
    pub(super) fn seeds(&self, base: &[Complex], rng: &mut Rng) -> Result<Seeds> {
        if !self.scenes.have_roots() {
            return self.made_up_seeds(base, rng);
        }
        let scenes =
            (0..SCENES).map(|_| scenes::draw(self.scenes, rng)).collect::<Result<Vec<Scene>>>()?;
        let failure = |scene: &Scene| {
            Inspector::new(self.system, &scene.parameters).failed_equation(&scene.root)
        };
        if let Some(failures) = scenes.iter().map(failure).collect::<Option<Vec<usize>>>() {
            let message = format!(
                "the sample's true unknowns do not satisfy equation {} (counted from 1, entry by entry)",
                failures[0] + 1
            );
            return Err(Error::new(message).help("correct `sample` or the equation"));
        }
        let good = scenes.iter().filter(|scene| failure(scene).is_none());
        let paths: Vec<Path> = good
            .enumerate()
            .map(|(id, scene)| Path::new(id, &scene.root, &scene.parameters, base))
            .collect();
        let ends = self.track(
            self.system,
            Settings { arithmetic: Arithmetic::Pivoted, ..SETTINGS },
            &paths,
        );
        let roots =
            ends.into_iter().filter(|end| end.status == PathStatus::Converged).map(|end| end.point);
        Ok(Seeds { roots: roots.collect(), evidence: Evidence::Sampled, singular: 0 })
    }

    fn made_up_seeds(&self, base: &[Complex], rng: &mut Rng) -> Result<Seeds> {
        let degrees = self.family.degrees();
        let system = tables::compile(&blended(self.family, &degrees), self.budget)?;
        let (zero, one) = (Complex::from(0.0), Complex::from(1.0));
        let with = |a, b, c: &[Complex]| [base, &[a, b], c].concat();
        let no_offset = vec![zero; degrees.len()];
        let target = with(one, zero, &no_offset);
        let total =
            degrees.iter().fold(1_usize, |total, &degree| total.saturating_mul(degree as usize));
        let complete = total <= MAX_TOTAL_DEGREE;

        let gamma = turn(rng.uniform());
        let mut inspector = Inspector::new(&system, &target);
        let start = |mut index: usize| {
            if complete {
                let unity = |&degree: &u32| {
                    let digit = index % degree as usize;
                    index /= degree as usize;
                    turn(digit as f64 / f64::from(degree))
                };
                return (degrees.iter().map(unity).collect(), with(zero, gamma, &no_offset));
            }
            let point: Vec<Complex> =
                degrees.iter().map(|_| turn(rng.uniform()) * (0.5 + rng.uniform())).collect();
            let offset = inspector.residuals(&point);
            (point, with(one, zero, &offset))
        };
        let starts: Vec<(Vec<Complex>, Vec<Complex>)> =
            (0..if complete { total } else { PAIRS }).map(start).collect();

        let evidence = if complete { Evidence::TotalDegree } else { Evidence::MadeUp };
        let mut seeds = Seeds { roots: Vec::new(), evidence, singular: 0 };
        for (round, chunk) in starts.chunks(ROUND).enumerate() {
            self.budget.check_time("looking for a first root")?;
            self.budget
                .progress(|| format!("start pairs: path {} of {}", round * ROUND, starts.len()));
            let paths: Vec<Path> = chunk
                .iter()
                .enumerate()
                .map(|(id, (start, from))| Path::new(id, start, from, &target))
                .collect();
            for end in self.track(
                &system,
                Settings { arithmetic: Arithmetic::Pivoted, ..SETTINGS },
                &paths,
            ) {
                let mut point = end.point;
                match end.status {
                    PathStatus::Converged if inspector.is_regular(&mut point) => {
                        seeds.roots.push(point)
                    }
                    PathStatus::Converged | PathStatus::Singular => seeds.singular += 1,
                    _ => {}
                }
            }
        }
        Ok(seeds)
    }
}

/// The point of the unit circle at this share of a turn.
fn turn(share: f64) -> Complex {
    Complex::new(libm::cos(TAU * share), libm::sin(TAU * share))
}

/// `a F(x) + b (x^d - 1) - c`, with `a`, `b` and `c` after the family's own parameters.
fn blended(family: &Family, degrees: &[u32]) -> Family {
    let mut family = Family { nonzero: Vec::new(), symmetries: Vec::new(), ..family.clone() };
    let (graph, first) = (&mut family.graph, family.parameters.len());
    let weights = [graph.slot(first), graph.slot(first + 1)];
    for (index, (equation, &degree)) in family.square.iter_mut().zip(degrees).enumerate() {
        let (unknown, offset) = (graph.unknown(index), graph.slot(first + 2 + index));
        let power = graph.pow(unknown, degree);
        let unity = graph.sub(power, Node::ONE);
        let blend = graph.dot(&weights, &[*equation, unity]);
        *equation = graph.sub(blend, offset);
    }
    family.equations = family.square.clone();
    family.parameters.resize(first + 2 + degrees.len(), Node::ZERO);
    family
}
