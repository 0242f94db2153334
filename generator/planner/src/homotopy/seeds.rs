//! The first roots of a monodromy run.
//!
//! A sample's true roots are carried to the base instance. Further roots come from the system
//! `a F(x) + b ((x / u)^d - 1) - c`, with `u` the units of the unknowns. It is linear in `a`, `b` and `c`
//! and so is a parametric system like any other. Moving from `b` to `a` is the total-degree homotopy, which reaches
//! every isolated root; each equation's `b` starts at that equation's own size. When that has too many
//! paths, `c = F(x)` at random points makes start pairs, and `c` then moves to zero.

use std::f64::consts::TAU;

use minsolve_core::homotopy::PathStatus;
use minsolve_core::homotopy::internal::{
    Arithmetic, Complex, End, Evidence, Inspector, Path, Scene, Settings, System,
};
use minsolve_core::random::Rng;

use super::fibre::SETTINGS;
use super::parametric::ParametricSystem;
use super::search::Search;
use super::units::median;
use super::{scenes, tables};
use crate::error::{Error, Result};
use crate::graph::Node;

/// Scenes whose true roots seed a run. More than one, as a path can fail and a sample can have cases.
const SCENES: usize = 16;
/// The most paths of a total-degree homotopy: some seconds' work.
const MAX_TOTAL_DEGREE: usize = 20_000;
/// Start pairs to make beyond that.
const PAIRS: usize = 512;
/// Points at which the size of each equation is taken.
const SIZING_POINTS: usize = 9;
/// Paths between two looks at the clock.
const ROUND: usize = 512;
/// The most segments of one path from a start pair.
const SEGMENTS: usize = 4;
/// A path that stalls with an unknown of this many units has left for infinity.
const ESCAPED: f64 = 1e7;
/// Seeds come from special instances, where a fixed pivot can be zero.
const PIVOTED: Settings = Settings { arithmetic: Arithmetic::Pivoted, ..SETTINGS };

/// A start pair: an instance, and one of its roots.
#[derive(Clone)]
struct Start {
    parameters: Vec<Complex>,
    root: Vec<Complex>,
}

/// Regular roots of the base instance.
pub(super) struct Seeds {
    pub roots: Vec<Vec<Complex>>,
    /// What it would show if runs from such seeds agreed.
    pub evidence: Evidence,
    /// How many paths ended at singular roots that the spec allows.
    pub singular: usize,
}

impl Seeds {
    /// Takes the end of a path to the instance of `inspector`.
    fn take(&mut self, End { status, mut point, .. }: End, inspector: &mut Inspector) {
        if !matches!(status, PathStatus::Converged | PathStatus::Singular) {
            return;
        }
        if inspector.is_regular(&mut point) {
            return self.roots.push(point);
        }
        let is_root = inspector.failed_equation(&point).is_none();
        self.singular += usize::from(is_root && !inspector.is_excluded(&point, f64::INFINITY));
    }
}

impl Search<'_> {
    pub(super) fn seeds(&self, base: &[Complex], rng: &mut Rng) -> Result<Seeds> {
        if !self.scenes.have_roots() {
            return self.made_up_seeds(base, rng);
        }
        let sampled = self.sampled_seeds(base, rng)?;
        if !self.all_components {
            return Ok(sampled);
        }
        let others = self.made_up_seeds(base, rng)?;
        Ok(Seeds { roots: [sampled.roots, others.roots].concat(), ..others })
    }

    pub(super) fn sampled_seeds(&self, base: &[Complex], rng: &mut Rng) -> Result<Seeds> {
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
        let ends = self.track(self.system, PIVOTED, &paths);
        let roots =
            ends.into_iter().filter(|end| end.status == PathStatus::Converged).map(|end| end.point);
        Ok(Seeds { roots: roots.collect(), evidence: Evidence::Sampled, singular: 0 })
    }

    fn made_up_seeds(&self, base: &[Complex], rng: &mut Rng) -> Result<Seeds> {
        let (degrees, metric) = (self.parametric.degrees(), &self.system.metric);
        let (system, _) =
            tables::compile(&blended(self.parametric, &degrees), metric.clone(), self.budget)?;
        let inverse_units: Vec<Complex> = metric.units.iter().map(|u| u.recip().into()).collect();
        let with = |a: f64, b: &[Complex], c: &[Complex]| {
            [base, &[a.into()], b, c, &inverse_units].concat()
        };
        let zeros = vec![Complex::ZERO; degrees.len()];
        let target = with(1.0, &zeros, &zeros);
        let total =
            degrees.iter().fold(1_usize, |total, &degree| total.saturating_mul(degree as usize));
        let complete = total <= MAX_TOTAL_DEGREE;

        let at_target = Inspector::new(&system, &target);
        let random_point = |rng: &mut Rng| -> Vec<Complex> {
            let entry = |unit: &f64| turn(rng.uniform()) * (0.5 + rng.uniform()) * unit;
            metric.units.iter().map(entry).collect()
        };
        let values: Vec<Vec<Complex>> =
            (0..SIZING_POINTS).map(|_| at_target.residuals(&random_point(rng))).collect();
        let gamma = turn(rng.uniform());
        let size = |i: usize| median(values.iter().map(|values| values[i].l1_norm()).collect());
        let weights: Vec<Complex> = (0..degrees.len()).map(|i| gamma * size(i)).collect();
        let start = |mut index: usize| {
            if complete {
                let unity = |(&degree, unit): (&u32, &f64)| {
                    let digit = index % degree as usize;
                    index /= degree as usize;
                    turn(digit as f64 / f64::from(degree)) * unit
                };
                let root = degrees.iter().zip(&*metric.units).map(unity).collect();
                return Start { root, parameters: with(0.0, &weights, &zeros) };
            }
            let root = random_point(rng);
            Start { parameters: with(1.0, &zeros, &at_target.residuals(&root)), root }
        };
        let starts: Vec<Start> = (0..if complete { total } else { PAIRS }).map(start).collect();

        let evidence = if complete { Evidence::TotalDegree } else { Evidence::MadeUp };
        let mut seeds = Seeds { roots: Vec::new(), evidence, singular: 0 };
        let mut inspector = Inspector::new(self.system, base);
        for (round, chunk) in starts.chunks(ROUND).enumerate() {
            self.budget.check_time("looking for a first root")?;
            self.budget
                .progress(|| format!("start pairs: path {} of {}", round * ROUND, starts.len()));
            let descend = || self.descend(&system, chunk.to_vec(), &target);
            for end in self.journal.ends(&paths(chunk, &target), descend) {
                seeds.take(end, &mut inspector);
            }
        }
        Ok(seeds)
    }

    /// The ends of the paths from `starts` to `target`. Where an equation is far smaller near a root than
    /// elsewhere, a path arrives only in the last 1e-15 of its segment, which the tracker does not
    /// resolve. So what is left of a path that stalls there becomes a segment of its own.
    fn descend(&self, system: &System, mut starts: Vec<Start>, target: &[Complex]) -> Vec<End> {
        let mut ends = Vec::new();
        for segments_left in (0..SEGMENTS).rev() {
            let reached = self.workers.track_all(system, PIVOTED, &paths(&starts, target));
            let mut stalled = Vec::new();
            for (end, start) in reached.into_iter().zip(&starts) {
                let mut sizes = end.point.iter().zip(&*system.metric.units);
                let goes_on = matches!(end.status, PathStatus::Singular | PathStatus::Diverged)
                    && sizes.all(|(x, unit)| x.l1_norm() < ESCAPED * unit)
                    && end.remaining > 0.0;
                if !goes_on || segments_left == 0 {
                    ends.push(end);
                    continue;
                }
                let left = |(from, to): (&Complex, &Complex)| to + (from - to) * end.remaining;
                let parameters = start.parameters.iter().zip(target).map(left).collect();
                stalled.push(Start { root: end.point, parameters });
            }
            starts = stalled;
            if starts.is_empty() {
                break;
            }
        }
        ends
    }
}

fn paths<'a>(starts: &'a [Start], target: &'a [Complex]) -> Vec<Path<'a>> {
    let path = |id: usize| Path::new(id, &starts[id].root, &starts[id].parameters, target);
    (0..starts.len()).map(path).collect()
}

/// The point of the unit circle at this share of a turn.
fn turn(share: f64) -> Complex {
    Complex::new(libm::cos(TAU * share), libm::sin(TAU * share))
}

/// `a F(x) + b ((x / u)^d - 1) - c`. After the parametric system's own parameters come `a`, and then `b`, `c` and
/// `1 / u` for each equation.
fn blended(parametric: &ParametricSystem, degrees: &[u32]) -> ParametricSystem {
    let mut parametric =
        ParametricSystem { nonzero: Vec::new(), symmetries: Vec::new(), ..parametric.clone() };
    let (graph, first, count) = (&mut parametric.graph, parametric.parameters.len(), degrees.len());
    let a = graph.slot(first);
    for (index, (equation, &degree)) in parametric.square.iter_mut().zip(degrees).enumerate() {
        let [b, c, inverse_unit] = [0, 1, 2].map(|k| graph.slot(first + 1 + k * count + index));
        let unknown = graph.unknown(index);
        let scaled = graph.mul(unknown, inverse_unit);
        let power = graph.pow(scaled, degree);
        let unity = graph.sub(power, Node::ONE);
        let blend = graph.dot(&[a, b], &[*equation, unity]);
        *equation = graph.sub(blend, c);
    }
    parametric.equations = parametric.square.clone();
    parametric.parameters.resize(first + 1 + 3 * count, Node::ZERO);
    parametric
}
