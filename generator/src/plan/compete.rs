//! Lets a problem's reformulations compete: all on a first template, and the promising ones on a full search.

use super::{Engine, Plan, backend};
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
/// Under this price there is little to gain, and the equations as written hold on to a double root better than rewritten
/// ones, whose coefficients cancel there. So only centring, which keeps digits, is a reason to rewrite.
const TRIFLING: f64 = 1000.0;
/// A first template is this uncertain a guide, so a candidate that looks so much dearer is still searched.
const UNCERTAINTY: f64 = 1.05;
/// Missing one scene in this many weighs as much as twice the price.
const MISS_WEIGHT: f64 = 500.0;
/// Full searches for one problem.
const MOST_SEARCHES: usize = 3;
/// Once a first template has a lower price than this, candidates with two more unknowns are passed over.
const CHEAP: f64 = 30_000.0;
/// Under this share of scenes found, a homotopy is tried too.
const ACCURATE: f64 = 0.99;

/// What all the searches for one problem share.
pub struct Contest<'a> {
    pub problem: &'a Problem,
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
    /// `count` is the problem's, if that is known.
    pub fn run(&self, count: Option<ExactCount>) -> Result<Plan> {
        let entrants = match count.filter(|_| self.problem.reformulate) {
            Some(count) => self.entrants(count)?,
            None => Vec::new(),
        };
        let (mut best, mut bar): (Option<Plan>, f64) = (None, f64::INFINITY);
        let mut tracked = false;
        for Entrant { derived, estimate } in entrants.iter().take(MOST_SEARCHES) {
            if *estimate > bar || best.is_some() && self.budget.hurry() {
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
        let search =
            |problem| backend::search(problem, backend, self.effort, self.storage, self.budget);
        if derived.is_stated() {
            return search(self.problem);
        }
        let mut plan = search(&derived.finish().0)?;
        plan.record.reformulation = Some(derived.recipe.clone());
        if backend == Backend::ActionMatrix && self.backend == Backend::Auto {
            plan.record.figures.reason = "a reformulation has a small template".to_owned();
        }
        Ok(plan)
    }

    /// The cheapest first. There are none unless a reformulation has a template.
    fn entrants(&self, count: ExactCount) -> Result<Vec<Entrant>> {
        let (problem, budget) = (self.problem, self.budget);
        let mut field = Entrants::default();
        for candidate in reformulate::candidates(problem, budget)? {
            let outclasses = |entrant: &Entrant| {
                entrant.estimate < CHEAP
                    && entrant.derived.unknown_len() + 1 < candidate.unknown_len()
            };
            if field.list.iter().any(outclasses) || !field.list.is_empty() && budget.hurry() {
                break;
            }
            budget.progress(|| format!("{}: comparing reformulations", problem.name));
            if let Some(confirmed) = reformulate::confirm(&candidate, count, budget)? {
                field.enter(&confirmed.derived.finish().0, confirmed, budget)?;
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
        let is_trifling = |entrant: &Entrant| {
            entrant.derived.is_stated() && entrant.estimate * WORTH_REWRITING < TRIFLING
        };
        if problem.manifolds.is_empty() && field.list.iter().any(is_trifling) {
            field
                .list
                .retain(|Entrant { derived, .. }| derived.is_stated() || derived.recipe.centres());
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
