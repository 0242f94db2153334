//! Makes a start system's bytes depend on the spec alone, and verifies a stored one.
//!
//! The search's last digits and order depend on the instruction set. So each root is polished in
//! scalar arithmetic, rounded, and polished and rounded again from there; each orbit is represented by
//! its least member; and the roots are sorted.

use std::hash::Hasher;

use minsolve_core::Isa;
use minsolve_core::homotopy::PathStatus;
use minsolve_core::homotopy::internal::{
    Complex, Evidence, Inspector, Path, Settings, StartSystem, Wanted, Workers, solve,
};
use minsolve_core::random::Rng;
use minsolve_core::sorting::Sort;

use super::fibre::Fibre;
use super::runs::Found;
use super::scenes;
use super::search::Search;
use crate::algebra::{PrimeField, evaluate};
use crate::error::{Error, Result};
use crate::graph::Op;

/// The fewest bytes stored for a real or imaginary part, which leave six digits.
const MIN_PRECISION: usize = 4;
/// A part this much smaller than a root's largest, in their units, is rounding error in a zero.
const ZERO: f64 = 1e-18;
/// Stored roots are within this of the exact ones.
const ROUNDING: f64 = 1e-5;
/// Scenes whose true roots are traced back to rank the start roots, and the most for each root.
const RANKING_SCENES: [usize; 2] = [3000, 10];
/// Scenes on which solutions are counted when real inputs may be special.
const COUNTING_SCENES: usize = 4;
/// Sets of seeds that a stored start system must contain.
const VERIFYING_ROUNDS: usize = 4;
/// Lost paths never take a count under this share of the whole.
const SURVIVING: f64 = 0.9;

impl Search<'_> {
    /// Identifies what the roots depend on: the equations, by their values at a point over a prime
    /// field, and the sample, by its first scene. Comments, names and outputs do not matter.
    pub(super) fn hash(&self) -> Result<u64> {
        let (parametric, field) = (self.parametric, PrimeField::nth(0));
        let leaf = |op| match op {
            Op::Unknown(index) => field.random(&mut Rng::new(2 * u64::from(index))),
            Op::Slot(index) => field.random(&mut Rng::new(2 * u64::from(index) + 1)),
            _ => 0,
        };
        let mut hasher = twox_hash::XxHash64::with_seed(0);
        for nodes in
            [&parametric.square, &parametric.equations, &parametric.nonzero, &parametric.symmetries]
        {
            hasher.write(&(nodes.len() as u64).to_le_bytes());
            for value in evaluate(field, &parametric.graph, nodes, leaf).unwrap_or_default() {
                hasher.write(&value.to_le_bytes());
            }
        }
        let scene = scenes::draw(self.scenes, &mut Rng::new(0))?;
        for value in rounded(&[scene.parameters, scene.root].concat(), &[], 3) {
            hasher.write(&value.re.to_le_bytes());
        }
        Ok(hasher.finish())
    }

    /// The start system of a finished search. `free` says that the parameters of real instances are
    /// independent, and the system square.
    pub(super) fn finish(&self, found: Found, free: bool) -> Result<StartSystem> {
        let parameters = self.base();
        let mut inspector = Inspector::new(self.system, &parameters);
        let (mut roots, mut sizes) = (Vec::new(), Vec::new());
        for root in &found.roots {
            self.budget.check_time("polishing the start system")?;
            let mut orbit = inspector.orbit(root);
            sizes.push(orbit.len());
            let mut least =
                orbit.swap_remove((0..orbit.len()).min_by_key(|&i| key(&orbit[i])).unwrap_or(0));
            inspector.polish(&mut least);
            let mut root = self.shortened(&mut inspector, &least);
            inspector.polish(&mut root);
            roots.push(root);
        }
        let consistent: Vec<bool> =
            roots.iter().map(|root| inspector.solves_others(root)).collect();
        let (hash, evidence, solutions) =
            (self.hash()?, found.evidence, found.most.max(sizes.iter().sum()));
        let mut start = StartSystem { hash, evidence, solutions, parameters, roots, fast: None };
        if !free {
            start.solutions = self.count_on_scenes(&start)?;
        }
        // Roots that only squaring up added need no paths, if the others account for all solutions.
        if sizes
            .iter()
            .zip(&consistent)
            .map(|(&size, &kept)| size * usize::from(kept))
            .sum::<usize>()
            == start.solutions
        {
            let mut kept = consistent.into_iter();
            start.roots.retain(|_| kept.next() == Some(true));
        }
        start.roots.order_by_key(|root| key(root));
        self.rank(&mut start)?;
        start.roots.iter_mut().for_each(|root| *root = self.shortened(&mut inspector, root));
        Ok(start)
    }

    /// The number of solutions of the sample's instances. It is under that of the start system when
    /// they are special, which shows as the same shortfall each time, or one too large for lost paths.
    fn count_on_scenes(&self, start: &StartSystem) -> Result<usize> {
        let mut rng = Rng::new(2);
        let mut counts = Vec::new();
        for _ in 0..COUNTING_SCENES {
            self.budget.check_time("counting the solutions of the sample's instances")?;
            let scene = scenes::draw(self.scenes, &mut rng)?;
            let mut count = 0;
            let report = solve(
                self.system,
                &start.paths(0..start.roots.len(), &scene.parameters),
                self.workers,
                Wanted::Complex,
                &mut |_| {
                    count += 1;
                    true
                },
            );
            if count >= start.solutions {
                return Ok(start.solutions);
            }
            counts.push((count, report.count(PathStatus::Lost)));
        }
        let most = counts.iter().map(|&(count, _)| count).max().unwrap_or(0);
        let repeated = counts.iter().filter(|&&own| own == (most, 0)).count() > 1;
        Ok(if repeated || (most as f64) < SURVIVING * start.solutions as f64 {
            most
        } else {
            start.solutions
        })
    }

    /// Puts first the roots whose paths most often end at a scene's truth, so that a caller who stops at
    /// the first acceptable root stops sooner. Scalar, as the order is stored.
    fn rank(&self, start: &mut StartSystem) -> Result<()> {
        /// Scenes between two looks at the clock.
        const ROUND: usize = 100;
        if !self.scenes.have_roots() {
            return Ok(());
        }
        let mut fibre = Fibre::new(self.system, start.parameters.clone());
        let numbers: Vec<Option<usize>> =
            start.roots.iter().map(|root| fibre.insert(root)).collect();
        let mut votes = vec![0; start.roots.len()];
        let mut rng = Rng::new(3);
        let workers = Workers { isa: Isa::Scalar, ..self.workers };
        for _ in 0..RANKING_SCENES[0].min(RANKING_SCENES[1] * start.roots.len()).div_ceil(ROUND) {
            self.budget.check_time("ranking the start roots")?;
            self.budget.progress(|| "ranking the start roots".to_owned());
            let scenes = (0..ROUND)
                .map(|_| scenes::draw(self.scenes, &mut rng))
                .collect::<Result<Vec<_>>>()?;
            let back = |id: usize| {
                Path::new(id, &scenes[id].root, &scenes[id].parameters, &start.parameters)
            };
            let paths: Vec<Path> = (0..ROUND).map(back).collect();
            let track = || workers.track_all(self.system, Settings::QUICK, &paths);
            for end in self.journal.ends(&paths, track) {
                fibre.find(&end.point).into_iter().for_each(|number| votes[number] += 1);
            }
        }
        let mut ranked: Vec<_> =
            numbers.into_iter().zip(std::mem::take(&mut start.roots)).collect();
        ranked.order_by_key(|(number, _)| std::cmp::Reverse(number.map(|number| votes[number])));
        start.roots = ranked.into_iter().map(|(_, root)| root).collect();
        Ok(())
    }

    /// Checks that a stored start system was made for these equations and this sample.
    pub(super) fn check_origin(&self, start: &StartSystem) -> Result<()> {
        let layout = self.system.layout;
        let fits = start.parameters.len() == layout.parameters
            && start.roots.first().map(Vec::len) == Some(layout.unknowns);
        if start.hash != self.hash()? || !fits {
            return Err(Error::new("it belongs to other equations or another sample"));
        }
        Ok(())
    }

    /// Checks that a stored start system holds distinct roots of these equations, and that the true
    /// roots of fresh scenes are among them. Gives what is wrong.
    pub(super) fn verify(&self, start: &StartSystem) -> Result<()> {
        self.check_origin(start)?;
        let mut inspector = Inspector::new(self.system, &start.parameters);
        let mut fibre = Fibre::new(self.system, start.parameters.clone());
        for (number, stored) in start.roots.iter().enumerate() {
            let mut root = stored.clone();
            let error = inspector.polish(&mut root);
            if error > ROUNDING || self.system.metric.distance(stored, &root) > ROUNDING {
                return Err(Error::new(format!("its root {number} does not solve the equations")));
            }
            if fibre.insert(&root) != Some(number) {
                return Err(Error::new(format!(
                    "its root {number} is repeated, or is one that `nonzero` removes"
                )));
            }
        }
        let traceable = self.scenes.have_roots() && start.evidence != Evidence::Disagreeing;
        let mut rng = Rng::new(4);
        for _ in 0..if traceable { VERIFYING_ROUNDS } else { 0 } {
            let seeds = self.sampled_seeds(&start.parameters, &mut rng)?;
            if seeds.roots.iter().any(|root| fibre.insert(root) >= Some(start.roots.len())) {
                return Err(Error::new("it lacks the root that a scene of the sample leads to"));
            }
        }
        Ok(())
    }

    /// `root` in the fewest bytes from which Newton's method comes straight back to it.
    fn shortened(&self, inspector: &mut Inspector, root: &[Complex]) -> Vec<Complex> {
        let to = |precision| rounded(root, &self.system.metric.units, precision);
        let mut candidates = (MIN_PRECISION..8).map(to);
        candidates.find(|near| inspector.converges_to(near, root)).unwrap_or_else(|| to(8))
    }
}

/// `values` in `precision` bytes a part. Those past the end of `units` have the unit 1.
fn rounded(values: &[Complex], units: &[f64], precision: usize) -> Vec<Complex> {
    let pairs = values.iter().zip(units.iter().chain(std::iter::repeat(&1.0)));
    let least = ZERO * pairs.clone().map(|(x, unit)| x.l1_norm() / unit).fold(0.0, f64::max);
    let round = |(x, unit): (&Complex, &f64)| {
        let flush = |part: f64| if part.abs() <= least * unit { 0.0 } else { part };
        StartSystem::round(Complex::new(flush(x.re), flush(x.im)), precision)
    };
    pairs.map(round).collect()
}

/// An order on roots that their last digits rarely affect.
fn key(root: &[Complex]) -> Vec<i64> {
    const CELLS: f64 = 4096.0;
    let coarse = root
        .iter()
        .flat_map(|x| [x.re, x.im])
        .map(|part| (libm::asinh(part) * CELLS).round() as i64);
    let fine = rounded(root, &[], MIN_PRECISION)
        .into_iter()
        .flat_map(|x| [x.re, x.im])
        .map(|part| part.to_bits() as i64);
    coarse.chain(fine).collect()
}
