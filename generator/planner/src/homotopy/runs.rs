//! Finds all roots of one generic instance, by independent monodromy runs that must agree.

use minsolve_core::homotopy::internal::{Complex, Evidence, Inspector, MAX_ORBIT, Path};
use minsolve_core::random::Rng;

use super::fibre::Fibre;
use super::monodromy::{Monodromy, Outcome};
use super::search::Search;
use super::seeds::Seeds;
use crate::error::{Error, Result};

/// Runs before they are reported to disagree.
const MAX_RUNS: u64 = 5;
/// Roots on which the declared symmetries are tried.
const SYMMETRY_TRIALS: usize = 16;
/// Copies of each root that a run holds: about ten instances, with two copies each.
const COPIES: usize = 20;

const TASK: &str = "finding the start system by monodromy";

/// What a search found.
pub(super) struct Found {
    /// One root of each orbit.
    pub roots: Vec<Vec<Complex>>,
    /// The largest [`Outcome::most`] of its runs.
    pub most: usize,
    pub evidence: Evidence,
}

impl Search<'_> {
    /// Run `number`, from seeds and through instances of its own. `watch` is that of [`Monodromy::run`].
    pub fn run(
        &self,
        number: u64,
        mut watch: impl FnMut(usize) -> Result<bool>,
    ) -> Result<(Outcome, Seeds)> {
        let (base, mut rng) = (self.base(), Rng::new(1000 + number));
        let seeds = self.seeds(&base, &mut rng)?;
        self.check_symmetries(&base, &seeds.roots)?;
        let track = |settings, paths: &[Path]| self.track(self.system, settings, paths);
        let run = Monodromy::new(self.system, &track, base, &seeds.roots);
        let outcome = run.run(self.spread, &mut rng, |most| {
            self.budget.progress(|| format!("monodromy run {}: {most} solutions", number + 1));
            let bytes = most * COPIES * size_of::<Complex>() * (self.parametric.unknowns + 4);
            self.budget.check_memory(bytes, TASK)?;
            watch(most)
        })?;
        Ok((outcome, seeds))
    }

    /// Fails unless each declared symmetry sends most of `roots` to roots, and their orbits are small.
    fn check_symmetries(&self, parameters: &[Complex], roots: &[Vec<Complex>]) -> Result<()> {
        let mut inspector = Inspector::new(self.system, parameters);
        let roots = &roots[..roots.len().min(SYMMETRY_TRIALS)];
        let mut failures = vec![0; self.system.layout.symmetries];
        for root in roots {
            for (image, failures) in inspector.images(root).iter().zip(&mut failures) {
                let mut polished = image.clone();
                let is_root = inspector.is_regular(&mut polished)
                    && self.system.metric.is_near(image, &polished);
                *failures += usize::from(!is_root);
            }
        }
        if let Some(number) = failures.iter().position(|&count| 2 * count > roots.len()) {
            let message = format!("symmetry {} does not send solutions to solutions", number + 1);
            return Err(Error::new(message).help(
                "correct or remove it; it has to hold for the tracked equations at any inputs, \
                 not only at those of the sample",
            ));
        }
        if roots.first().is_some_and(|root| inspector.orbit(root).len() > MAX_ORBIT) {
            let message = format!("the symmetries give a root more than {MAX_ORBIT} images");
            return Err(Error::new(message).help("declare fewer of them"));
        }
        Ok(())
    }

    /// Runs until one finds exactly what those before it did.
    pub fn complete(&self) -> Result<Found> {
        let mut all = Fibre::new(self.system, self.base());
        let (mut most, mut singular, mut evidence) = (0, usize::MAX, Evidence::Disagreeing);
        for number in 0..MAX_RUNS {
            let (run, seeds) = self.run(number, |_| self.budget.check_time(TASK).map(|()| true))?;
            (most, singular) = (most.max(run.most), singular.min(seeds.singular));
            let before = all.roots.len();
            for root in &run.roots {
                all.insert(root);
            }
            if number > 0 && all.roots.len() == before && run.roots.len() == before {
                evidence = match seeds.evidence {
                    Evidence::TotalDegree if singular > 0 => Evidence::TotalDegreeWithSingular,
                    evidence => evidence,
                };
                break;
            }
        }
        Ok(Found { roots: all.roots, evidence, most })
    }
}
