//! Lets a problem's reformulations compete: all on a first template, and the promising ones on a full search.

use super::backend::{self, Systems};
use super::{Engine, Plan};
use crate::action::{self, search};
use crate::algebra;
use crate::budget::Budget;
use crate::error::Result;
use crate::figures::ExactCount;
use crate::graph::Problem;
use crate::homotopy::Storage;
use crate::reformulate::{self, Confirmed, Derived};
use crate::spec::{Backend, ValueKind};

/// A spec without rotations is solved as it stands unless a reformulation looks this many times cheaper.
const WORTH_REWRITING: f64 = 1.25;
/// A first template is this uncertain a guide, so a candidate that looks so much dearer is still searched.
const UNCERTAINTY: f64 = 1.05;
/// Missing one scene in this many weighs as much as twice the price.
const MISS_WEIGHT: f64 = 500.0;
/// Full searches for one problem.
const MOST_SEARCHES: usize = 3;
/// Once a first template has a lower price than this, candidates with two more unknowns are passed over.
const CHEAP: f64 = 30_000.0;
/// Over this price a full search takes tens of seconds, which only an inaccurate plan is worth a second time.
const DEAR: f64 = 100_000.0;
/// Under this share of scenes found, a homotopy is tried too.
const ACCURATE: f64 = 0.99;

/// What all the searches for one problem share.
pub struct Contest<'a> {
    pub problem: &'a Problem,
    /// The problem's, if that is known.
    pub count: Option<ExactCount>,
    pub backend: Backend,
    pub effort: u32,
    pub storage: &'a Storage<'a>,
    pub budget: &'a Budget,
}

struct Entrant {
    derived: Derived,
    /// The price of its first template.
    estimate: f64,
}

impl Contest<'_> {
    pub fn run(&self) -> Result<Plan> {
        let entrants = match self.count.filter(|_| self.problem.reformulate) {
            Some(count) => self.entrants(count)?,
            None => Vec::new(),
        };
        let (mut best, mut bar): (Option<Plan>, f64) = (None, f64::INFINITY);
        let mut tracked = false;
        // Every equivalent system has the same multiple roots, and misses scenes for them alike.
        let is_singular = self.count.is_some_and(|count| count.distinct < count.solutions);
        for Entrant { derived, estimate } in entrants.iter().take(MOST_SEARCHES) {
            let suffices = |plan: &Plan| {
                is_singular || *estimate > DEAR && found(plan) >= ACCURATE || self.budget.hurry()
            };
            if *estimate > bar || best.as_ref().is_some_and(suffices) {
                break;
            }
            let backend = if derived.is_stated() { self.backend } else { Backend::ActionMatrix };
            let plan = match self.search(derived, backend) {
                Err(_) if !derived.is_stated() && !self.budget.is_spent() => continue,
                Err(_) if best.is_some() && self.budget.hurry() => break,
                plan => plan?,
            };
            tracked |= derived.is_stated();
            if matches!(plan.engine, Engine::Action(_)) {
                bar = bar.min(UNCERTAINTY * estimate * penalty(&plan));
            }
            best = Some(better(best, plan));
        }
        let settled = |plan: &Plan| {
            tracked
                || self.backend != Backend::Auto
                || found(plan) >= ACCURATE
                || self.budget.hurry()
        };
        match best {
            Some(plan) if settled(&plan) => Ok(plan),
            Some(plan) => match self.last_resort(Backend::Homotopy) {
                Ok(mut second) => {
                    let share = 100.0 * found(&plan);
                    second.record.figures.reason =
                        format!("the best action matrix finds only {share:.1}% of the scenes");
                    Ok(better(Some(plan), second))
                }
                Err(error) if self.budget.is_spent() && !self.budget.hurry() => Err(error),
                Err(_) => Ok(plan),
            },
            None => self.last_resort(self.backend),
        }
    }

    /// The problem as it is stated, but with charts for its rotations.
    fn last_resort(&self, backend: Backend) -> Result<Plan> {
        let derived = match self.problem.reformulate {
            true => reformulate::for_tracking(self.problem, self.budget)?,
            false => Derived::new(self.problem),
        };
        self.search(&derived, backend)
    }

    fn search(&self, derived: &Derived, backend: Backend) -> Result<Plan> {
        let may_scale = self.problem.reformulate && self.count.is_some();
        let scaled = match may_scale && backend != Backend::Homotopy {
            true => reformulate::scaled(derived, self.budget)?,
            false => None,
        };
        let system = |derived: &Derived| match derived.is_stated() {
            true => self.problem.clone(),
            false => derived.finish(),
        };
        let templated = scaled.as_ref().unwrap_or(derived);
        let systems = Systems { for_paths: &system(derived), for_templates: &system(templated) };
        let mut plan = backend::search(systems, backend, self.effort, self.storage, self.budget)?;
        let solved = if matches!(plan.engine, Engine::Action(_)) { templated } else { derived };
        plan.record.reformulation = (!solved.is_stated()).then(|| solved.recipe.clone());
        if backend == Backend::ActionMatrix && self.backend == Backend::Auto {
            plan.record.figures.reason = "a reformulation has a small template".to_owned();
        }
        Ok(plan)
    }

    /// The cheapest first. There are none unless a reformulation has a template.
    fn entrants(&self, count: ExactCount) -> Result<Vec<Entrant>> {
        let (problem, budget) = (self.problem, self.budget);
        let mut field = Entrants::default();
        for candidate in reformulate::candidates(problem, count.solutions, budget)? {
            let outclasses = |entrant: &Entrant| {
                entrant.estimate < CHEAP
                    && entrant.derived.unknown_len() + 1 < candidate.unknown_len()
            };
            if field.list.iter().any(outclasses) || !field.list.is_empty() && budget.hurry() {
                break;
            }
            budget.progress(|| format!("{}: comparing reformulations", problem.name));
            if let Some(confirmed) = reformulate::confirm(&candidate, count, budget)? {
                field.enter(&confirmed.derived.finish(), confirmed, budget)?;
            }
        }
        if !field.list.is_empty()
            && problem.manifolds.iter().all(|manifold| manifold.kind != ValueKind::Rotation)
            && let Some(analysis) = algebra::analyze(problem, algebra::QUICK, budget)?
        {
            let stated =
                Confirmed { derived: Derived::new(problem), system: problem.clone(), analysis };
            field.fewest_rows.take_if(|_| problem.manifolds.is_empty());
            field.enter(problem, stated, budget)?;
        }
        field.list.sort_by(|a, b| a.estimate.total_cmp(&b.estimate));
        Ok(field.list)
    }
}

#[derive(Default)]
struct Entrants {
    list: Vec<Entrant>,
    /// In a template before pruning.
    fewest_rows: Option<usize>,
}

impl Entrants {
    /// Adds the system if it has a template. `finished` is the problem that a back end would get.
    fn enter(&mut self, finished: &Problem, confirmed: Confirmed, budget: &Budget) -> Result<()> {
        let Confirmed { derived, system, analysis } = confirmed;
        let mut cheapest = f64::INFINITY;
        let templates =
            match search::first_templates(&system, &analysis, &mut self.fewest_rows, budget) {
                Err(_) if !budget.is_spent() => Vec::new(),
                templates => templates?,
            };
        for template in templates {
            if let Ok(elimination) = template.instantiate(finished, budget) {
                cheapest = cheapest.min(action::lower(finished, elimination).price());
            }
        }
        budget.check_time("comparing reformulations")?;
        if std::env::var_os("MINSOLVE_TRACE").is_some() {
            eprintln!(
                "reformulation with a first price of {cheapest:.0}: {}",
                derived.notes.join("; ")
            );
        }
        let estimate = if derived.is_stated() { cheapest / WORTH_REWRITING } else { cheapest };
        self.list.extend(estimate.is_finite().then_some(Entrant { derived, estimate }));
        Ok(())
    }
}

fn found(plan: &Plan) -> f64 {
    plan.record.figures.accuracy.least_found()
}

fn is_reliable(plan: &Plan) -> bool {
    plan.record.figures.is_reliable()
}

fn penalty(plan: &Plan) -> f64 {
    if is_reliable(plan) { 1.0 } else { 1.0 + MISS_WEIGHT * (1.0 - found(plan)) }
}

/// A homotopy is far slower than any template that competes, so it only wins where the template is poor.
fn better(earlier: Option<Plan>, later: Plan) -> Plan {
    let Some(earlier) = earlier else { return later };
    let improves = match (&earlier.engine, &later.engine) {
        (Engine::Action(old), Engine::Action(new)) => {
            new.price() * penalty(&later) < old.price() * penalty(&earlier)
        }
        (_, Engine::Action(_)) => found(&later) >= ACCURATE.min(found(&earlier)),
        _ => {
            found(&earlier) < ACCURATE.min(found(&later))
                && later.record.figures.omissions.is_empty()
        }
    };
    if improves { later } else { earlier }
}
