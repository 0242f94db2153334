//! The homotopy back end's plan: tables for the core's path tracker, and a start system.
//!
//! `parametric` makes the problem a square system with free parameters, and `units` scales it. `tables` compiles that, by way of
//! `series`, `sparse` and `bounds`. `runs` finds the roots of one generic instance from
//! `seeds` by `monodromy`, with a `journal` from which to resume, and `stored` makes them reproducible
//! and verifies them. `anchors` are where the fast mode starts, and `omissions` says which roots the result leaves out.

mod anchors;
mod bounds;
mod fibre;
mod journal;
mod lineage;
mod monodromy;
mod omissions;
mod parameters;
mod parametric;
mod runs;
mod scenes;
mod search;
mod seeds;
mod series;
mod sparse;
mod stored;
mod tables;
#[cfg(test)]
mod tests;
mod units;

use std::path::{Path, PathBuf};

use minsolve_core::homotopy::internal::{
    Cache, Evidence, Inspector, Plan, Scenes, StartSystem, System, Workers,
};
use minsolve_core::program::Tape;
use minsolve_core::random::Rng;
use minsolve_core::{ComplexRoot, Isa};

use self::journal::Journal;
use self::parameters::Angles;
use self::parametric::ParametricSystem;
use self::scenes::Spread;
use self::search::Search;
pub use self::tables::Routines;
use crate::budget::Budget;
use crate::error::{Error, Result};
use crate::figures::{self, Accuracy, Effort, ExactCount, Figures, Subject};
use crate::files;
use crate::graph::{Backend, Node, Op, Problem, flatten};
use crate::program::Program;
use crate::program::finish::{finish, shared_values};
use crate::program::stated::satisfies_stated;

/// The extension of a start system's file.
pub const EXTENSION: &str = "start";
/// The largest start system that is read.
const MAX_MEGABYTES: u64 = 256;
/// What the tracker itself does in a Newton step, in complex operations.
const STEP_OVERHEAD: usize = 100;
/// The Newton steps that a path is charged as when accuracy is measured. That is a tenth of its real
/// work, so that a large problem still gets some scenes, in a few seconds.
const CHARGED_STEPS: usize = 100;
/// Scenes whose paths take more steps than this, with their retries, cost more in proportion.
const USUAL_STEPS: usize = 100;

/// What this back end hands on.
#[derive(Clone, Debug)]
pub struct HomotopyPlan {
    solver: Plan,
    /// What the solver's hottest tables were assembled from, for the emitter to unroll.
    pub routines: Routines,
    /// From the inputs and the unknowns of a rewriting to those of the spec.
    pub back_substitution: Option<Tape>,
}

impl HomotopyPlan {
    fn new(problem: &Problem, solver: Plan, routines: Routines) -> Self {
        let arguments = [&flatten(&problem.inputs)[..], &flatten(&problem.unknowns)];
        let back_substitution = problem
            .stated
            .as_ref()
            .map(|stated| Program::new(&problem.graph, &arguments, &stated.values).tape());
        Self { solver, routines, back_substitution }
    }

    /// All complex roots, in the unknowns of the spec.
    pub fn stated_roots(&self, input: &[f64], isa: Isa) -> Vec<ComplexRoot> {
        let roots = self.solver.solve_complex(input, isa);
        match &self.back_substitution {
            Some(tape) => ComplexRoot::restate(roots, tape, input),
            None => roots,
        }
    }
}

impl std::ops::Deref for HomotopyPlan {
    type Target = Plan;

    fn deref(&self) -> &Plan {
        &self.solver
    }
}

/// The checkpoint of a problem's search.
pub fn checkpoint(folder: &Path, name: &str) -> PathBuf {
    folder.join(format!("{name}.checkpoint"))
}

/// Where start systems and unfinished searches are kept.
#[derive(Clone, Copy, Debug, Default)]
pub struct Storage<'a> {
    /// Folders that may hold the problem's start system, in order of preference.
    pub folders: &'a [PathBuf],
    /// Only verify a stored start system; never compute one.
    pub verify_only: bool,
    /// The folder for checkpoints.
    pub checkpoints: Option<&'a Path>,
}

/// The outcome of [`count`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Count {
    /// Distinct roots of one instance, symmetric images included.
    pub solutions: usize,
    /// Whether monodromy stopped finding more. If not, `solutions` is a lower bound.
    pub complete: bool,
}

/// A problem compiled for tracking, with no start system yet.
struct Prepared<'a> {
    problem: &'a Problem,
    budget: &'a Budget,
    parametric: ParametricSystem,
    system: System,
    routines: Routines,
    scenes: Scenes,
    spread: Spread,
    exact: Option<ExactCount>,
}

/// Counts the roots on the sample's component by one monodromy run on `threads` threads (0 for all).
/// It gives a lower bound as soon as that exceeds `stop_above`, or when the budget's time is up.
pub fn count(
    problem: &Problem,
    stop_above: Option<usize>,
    threads: usize,
    budget: &Budget,
) -> Result<Count> {
    let prepared = Prepared::new(problem, Angles::Halves, budget)?;
    let (run, _) = prepared
        .search(threads)
        .run(0, |most| Ok(stop_above.is_none_or(|bound| most <= bound) && !budget.is_spent()))?;
    Ok(Count { solutions: run.most, complete: run.finished })
}

/// The plan of `problem` and its figures. A start system in one of the request's folders is verified and
/// used; otherwise one is computed, unless the request is only to verify.
pub fn plan(
    problem: &Problem,
    exact: Option<ExactCount>,
    storage: &Storage,
    budget: &Budget,
) -> Result<(HomotopyPlan, Figures)> {
    let prepared = Prepared { exact, ..Prepared::for_stored(problem, storage.folders, budget)? };
    let file = |folder: &PathBuf| start_file(folder, problem);
    let mut fault = None;
    let mut stored = storage.folders.iter().map(file).filter(|path| path.exists());
    let stored = stored.find_map(|path| {
        let bytes = files::read_bytes(&path, MAX_MEGABYTES);
        let plan = bytes.and_then(|bytes| {
            prepared.with_stored(&bytes).map_err(|cause| Error::io("use", &path, cause.message()))
        });
        plan.map_err(|error| _ = fault.get_or_insert(error)).ok()
    });
    let stored = stored.filter(|plan| storage.verify_only || !prepared.may_extend(plan.start()));
    let plan = match stored {
        Some(plan) => plan,
        None if storage.verify_only => {
            let missing = || Error::new(format!("`{}` has no stored start system", problem.name));
            return Err(fault
                .unwrap_or_else(missing)
                .help("run `minsolve generate` without --check to compute it"));
        }
        None => {
            if let Some(fault) = fault {
                budget.note(|| format!("{}; computing a new start system", fault.message()));
            }
            prepared.solve(
                storage
                    .checkpoints
                    .as_ref()
                    .map(|folder| checkpoint(folder, &problem.name))
                    .as_deref(),
            )?
        }
    };
    let plan = HomotopyPlan::new(problem, plan, prepared.routines);
    let (start, operations) = (plan.start(), plan.routines.operations());
    let count =
        exact.unwrap_or(ExactCount { solutions: start.solutions, distinct: start.solutions });
    let accuracy = measure(problem, &plan, operations, budget)?;
    let figures = Figures {
        paths: Some(start.roots.len()),
        evidence: Some(omissions::evidence(start, exact).to_owned()),
        omissions: omissions::omissions(start, plan.capacity, exact),
        ..Figures::new(count, Backend::Homotopy, operations, accuracy)
    };
    Ok((plan, figures))
}

/// The plan with the start system in `folder`, whose roots were verified when it was put there.
pub fn restore(problem: &Problem, folder: &Path, budget: &Budget) -> Result<HomotopyPlan> {
    let prepared = Prepared::for_stored(problem, &[folder.to_owned()], budget)?;
    let bytes = files::read_bytes(&start_file(folder, problem), MAX_MEGABYTES)?;
    let start = StartSystem::decode(&bytes).map_err(Error::new)?;
    prepared.search(0).check_origin(&start)?;
    Ok(HomotopyPlan::new(problem, prepared.plan(start)?, prepared.routines))
}

fn start_file(folder: &Path, problem: &Problem) -> PathBuf {
    folder.join(format!("{}.{EXTENSION}", problem.name))
}

/// The accuracy of complete solves, whose Newton steps have this many `operations`.
fn measure(
    problem: &Problem,
    plan: &HomotopyPlan,
    operations: usize,
    budget: &Budget,
) -> Result<Accuracy> {
    let (paths, step) = (plan.start().roots.len(), operations + STEP_OVERHEAD);
    let cost = paths * step * CHARGED_STEPS;
    let subject = Subject {
        solve: &|count, source, sink| {
            let steps = plan.run_counting_steps(Isa::widest(), count, source, sink);
            let extra = steps.saturating_sub(count * paths * USUAL_STEPS);
            Effort { operations: extra * step * CHARGED_STEPS / USUAL_STEPS, retries: None }
        },
        solve_complex: &|input| plan.stated_roots(input, Isa::widest()),
        roots: plan.start().solutions,
        solve_cost: cost,
        complex_cost: cost,
    };
    figures::measure(problem, &subject, budget)
}

impl<'a> Prepared<'a> {
    /// Takes milliseconds. Fails if the Jacobian's rank shows that there are no regular roots.
    fn new(problem: &'a Problem, angles: Angles, budget: &'a Budget) -> Result<Self> {
        let placed = |error: Error| error.at(problem.place.clone());
        let parametric = ParametricSystem::new(problem, angles, budget)?;
        let scenes = scenes::scenes(problem, &parametric);
        let spread = Spread::of(&scenes).map_err(placed)?;
        let metric = units::metric(&parametric, &scenes, &spread.base(&mut Rng::new(0)));
        let (system, routines) = tables::compile(&parametric, metric, budget).map_err(placed)?;
        Ok(Self { problem, budget, parametric, system, routines, scenes, spread, exact: None })
    }

    /// With the parameters that a start system in one of `folders` was made for, or else those of this release.
    fn for_stored(problem: &'a Problem, folders: &[PathBuf], budget: &'a Budget) -> Result<Self> {
        let read = |folder: &PathBuf| {
            StartSystem::decode(
                &files::read_bytes(&start_file(folder, problem), MAX_MEGABYTES).ok()?,
            )
            .ok()
        };
        let (prepared, starts) = (
            Self::new(problem, Angles::Halves, budget)?,
            Vec::from_iter(folders.iter().filter_map(read)),
        );
        let fits = |prepared: &Self| {
            starts.iter().any(|start| prepared.search(0).check_origin(start).is_ok())
        };
        if starts.is_empty() || fits(&prepared) {
            return Ok(prepared);
        }
        Ok(Some(Self::new(problem, Angles::Tangents, budget)?).filter(fits).unwrap_or(prepared))
    }

    /// Whether the exact count shows roots beyond the sample's components, which `start` is confined to.
    fn may_extend(&self, start: &StartSystem) -> bool {
        start.evidence == Evidence::Sampled
            && self.exact.is_some_and(|exact| exact.distinct > start.solutions)
    }

    /// The plan with a stored start system, which is verified and not recomputed. The error's message
    /// says what is wrong with it, as in "it is damaged or cut short".
    fn with_stored(&self, bytes: &[u8]) -> Result<Plan> {
        let start = StartSystem::decode(bytes).map_err(Error::new)?;
        self.search(0).verify(&start)?;
        self.plan(start)
    }

    /// Finds a start system on all cores. Its work is saved to `checkpoint` now and then, and taken up
    /// from there. The file is the caller's to remove, once the start system is stored.
    fn solve(&self, checkpoint: Option<&Path>) -> Result<Plan> {
        let placed = |error: Error| error.at(self.problem.place.clone());
        let mut search = self.search(0);
        if let Some(path) = checkpoint {
            search.journal = Journal::open(path, search.hash()?);
            if search.journal.is_replaying() {
                self.budget.note(|| format!("resuming from {}", path.display()));
            }
        }
        let find = |search: &Search| search.finish(search.complete()?, self.is_free());
        let mut outcome = find(&search);
        if outcome.as_ref().is_ok_and(|start| self.may_extend(start)) {
            search.all_components = true;
            outcome = find(&search);
        }
        match outcome {
            Ok(_) if checkpoint.is_some_and(Path::exists) => search.journal.save(),
            Ok(_) => {}
            Err(_) if self.budget.is_spent() => search.journal.save(),
            Err(_) => search.journal.remove(),
        }
        let start = outcome.map_err(placed)?;
        match start.solutions {
            0 => Err(placed(omissions::no_roots(self.problem, start.evidence, self.exact))),
            _ => self.plan(start).map_err(placed),
        }
    }

    /// Whether the system is square and its parameters are inputs that nothing ties together.
    fn is_free(&self) -> bool {
        let ParametricSystem { graph, parameters, square, equations, .. } = &self.parametric;
        let all_inputs = parameters.iter().all(|&node| matches!(graph.op(node), Op::Input(_)));
        all_inputs && !self.problem.sample.declared && square.len() == equations.len()
    }

    fn search(&self, threads: usize) -> Search<'_> {
        let Self { parametric, system, scenes, spread, budget, .. } = self;
        Search {
            parametric,
            system,
            scenes,
            spread,
            budget,
            workers: Workers { isa: Isa::best(), threads },
            journal: Journal::default(),
            all_components: false,
        }
    }

    /// Chooses the fast mode's anchors, unless `start` has them.
    fn plan(&self, mut start: StartSystem) -> Result<Plan> {
        if start.fast.is_none() {
            start.fast = self.search(0).anchors(start.roots.len())?;
        }
        let (problem, mut graph) = (self.problem, self.parametric.graph.clone());
        let mut results = finish(problem, &mut graph);
        if let Some(is_kept) = results.last_mut() {
            let is_stated_root = satisfies_stated(problem, &mut graph);
            *is_kept = graph.select(is_stated_root, *is_kept, Node::ZERO);
        }
        let shared = shared_values(&graph, &results);
        let prepared = [&self.parametric.parameters[..], &shared].concat();
        let mut inspector = Inspector::new(&self.system, &start.parameters);
        Ok(Plan {
            inputs: problem.input_len(),
            capacity: start.roots.iter().map(|root| inspector.orbit(root).len()).sum(),
            prepare: Program::new(&graph, &[&flatten(&problem.inputs)], &prepared).tape(),
            finish: Program::new(&graph, &[&shared, &flatten(&problem.unknowns)], &results).tape(),
            system: self.system.clone(),
            scenes: self.scenes.clone(),
            start: start.encode().into(),
            cache: Cache::empty(),
        })
    }
}
