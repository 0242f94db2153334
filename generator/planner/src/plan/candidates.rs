//! The ways in which a problem might be solved: a rewriting and a back end each, with an estimate of its base cost.

use minsolve_core::sorting::Sort;

use crate::action::{self, search};
use crate::algebra::{self, Analysis};
use crate::budget::Budget;
use crate::error::Result;
use crate::figures::{ExactCount, Reason};
use crate::graph::{Backend, Problem, ValueKind};
use crate::reformulate::{self, Confirmed, Derived, FAR_HARDER, Rewritings};

/// A spec without rotations is solved as it stands unless a rewriting looks this many times cheaper.
const WORTH_REWRITING: f64 = 1.25;
/// Once the Groebner basis of a rewriting takes less work than this, those with three more unknowns are passed over.
const EASY: u64 = 50_000;
/// Once a first template has a lower base cost than this, so are those whose basis is far harder.
const CHEAP: f64 = 30_000.0;
/// The stated system does not compete if it has over this many unknowns more than a rewriting.
const FAR_MORE_UNKNOWNS: usize = 4;
/// With more solutions than this, the eigenvalue problem alone costs as much as tracking the paths.
const MOST_SOLUTIONS: usize = 100;
/// Up to this many, a template is still a candidate, in case the homotopy is not reliable.
const MOST_SOLUTIONS_AS_FALLBACK: usize = 256;
/// Tracking a path hardly has a lower base cost than this.
const LEAST_PATH_COST: f64 = 200_000.0;

pub struct Candidate {
    pub derived: Derived,
    pub method: Method,
    /// The base cost of its first template, or the least that a homotopy has. It is infinite where nothing is known.
    pub estimate: f64,
    /// What speaks for it if it wins with no rival of the other back end.
    pub reason: Reason,
}

pub enum Method {
    /// A template of any size that the search can find.
    Template,
    /// One that is small enough to be preferred to a homotopy, with the system's analysis if that is at hand.
    SmallTemplate(Option<Box<Analysis>>),
    /// With the system's count, if that is at hand.
    Homotopy(Option<ExactCount>),
}

impl Candidate {
    pub fn backend(&self) -> Backend {
        match self.method {
            Method::Homotopy(_) => Backend::Homotopy,
            _ => Backend::ActionMatrix,
        }
    }
}

/// A problem, and what its planning starts from.
pub struct Brief<'a> {
    pub problem: &'a Problem,
    pub rewritings: Rewritings<'a>,
    /// The problem's, if that is known.
    pub count: Option<ExactCount>,
    pub backend: Backend,
    pub budget: &'a Budget,
}

impl Brief<'_> {
    /// The most promising first.
    pub fn candidates(&self) -> Result<Vec<Candidate>> {
        let mut candidates = match self.count.filter(|_| self.problem.reformulate) {
            Some(count) => self.rewritings(count)?,
            None => Vec::new(),
        };
        if !candidates.is_empty() && self.backend != Backend::Auto {
            return Ok(candidates);
        }
        let stated = match self.problem.reformulate {
            true => reformulate::for_tracking(self.problem, self.budget)?,
            false => Derived::new(self.problem),
        };
        let candidate = |method, estimate, reason| Candidate {
            derived: stated.clone(),
            method,
            estimate,
            reason,
        };
        let homotopy = |known: Option<ExactCount>, reason| {
            let paths = known.or(self.count).map_or(f64::INFINITY, |count| count.distinct as f64);
            candidate(Method::Homotopy(known), LEAST_PATH_COST * paths, reason)
        };
        match self.backend {
            Backend::Homotopy => return Ok(vec![homotopy(None, Reason::Asked)]),
            Backend::ActionMatrix => {
                return Ok(vec![candidate(Method::Template, f64::INFINITY, Reason::Asked)]);
            }
            _ if !candidates.is_empty() => {
                candidates.push(homotopy(None, Reason::NoTemplate));
                return Ok(candidates);
            }
            _ => {}
        }
        let system = self.system(&self.in_units(&stated)?);
        let Some(analysis) = algebra::analyze(&system, algebra::QUICK, self.budget)? else {
            return Ok(vec![homotopy(None, Reason::NoGroebnerBasis)]);
        };
        let count = ExactCount::of(&analysis);
        let template =
            |reason| candidate(Method::SmallTemplate(Some(analysis.into())), f64::INFINITY, reason);
        if count.solutions <= MOST_SOLUTIONS {
            let homotopy = homotopy(Some(count), Reason::NoTemplate);
            return Ok(vec![template(Reason::AccurateTemplate), homotopy]);
        }
        candidates.push(homotopy(Some(count), Reason::TooManySolutions(count.solutions)));
        if count.solutions <= MOST_SOLUTIONS_AS_FALLBACK {
            candidates.push(template(Reason::HomotopyMissesRoots));
        }
        Ok(candidates)
    }

    /// With its unknowns in a unit that each instance sets, if it has one. Templates are searched for that.
    pub fn in_units(&self, derived: &Derived) -> Result<Derived> {
        let scaled = match self.problem.reformulate && self.count.is_some() {
            true => reformulate::scaled(derived, self.budget)?,
            false => None,
        };
        Ok(scaled.unwrap_or_else(|| derived.clone()))
    }

    /// What a back end is given.
    pub fn system(&self, derived: &Derived) -> Problem {
        if derived.is_stated() { self.problem.clone() } else { derived.finish() }
    }

    /// The rewritings that have the problem's `count`; the easiest first.
    fn confirmed(&self, count: ExactCount) -> Result<Vec<Confirmed>> {
        let (problem, budget) = (self.problem, self.budget);
        let exchanged = reformulate::exchanged(problem, count.solutions, budget)?;
        let mut all: Vec<&Derived> =
            self.rewritings.list(budget)?.iter().chain(&exchanged).collect();
        all.order_by_key(|derived| derived.unknown_len());
        let mut confirmed: Vec<Confirmed> = Vec::new();
        for derived in all {
            let outclasses = |other: &Confirmed| {
                other.analysis.work < EASY
                    && other.derived.unknown_len() + 2 < derived.unknown_len()
            };
            if confirmed.iter().any(outclasses) || !confirmed.is_empty() && budget.hurry() {
                break;
            }
            budget.progress(|| format!("{}: comparing reformulations", problem.name));
            let least_work = confirmed.iter().map(|other| other.analysis.work).min();
            confirmed.extend(reformulate::confirm(derived, count, least_work, budget)?);
        }
        confirmed.order_by_key(|confirmed| confirmed.analysis.work);
        Ok(confirmed)
    }

    /// Those that have a template, and the stated system beside them; the cheapest first.
    fn rewritings(&self, count: ExactCount) -> Result<Vec<Candidate>> {
        let (problem, budget) = (self.problem, self.budget);
        let (mut list, mut fewest_rows) = (Vec::new(), None);
        let confirmed = self.confirmed(count)?;
        // Two ways to one system take the same work, and differ only in what their coefficients cost.
        for same in confirmed.chunk_by(|a, b| a.analysis.work == b.analysis.work) {
            let is_far_harder =
                same[0].analysis.work > EASY.max(FAR_HARDER * confirmed[0].analysis.work);
            let is_outclassed =
                is_far_harder && list.iter().any(|other: &Candidate| other.estimate < CHEAP);
            if is_outclassed || !list.is_empty() && budget.hurry() {
                break;
            }
            let mut ways = Vec::new();
            for confirmed in same {
                ways.extend(self.with_first_template(confirmed, &mut fewest_rows)?);
            }
            list.extend(ways.into_iter().min_by(|a, b| a.estimate.total_cmp(&b.estimate)));
        }
        if !list.is_empty()
            && problem.manifolds.iter().all(|manifold| manifold.kind != ValueKind::Rotation)
            && list.iter().all(|other| {
                problem.unknown_len() <= other.derived.unknown_len() + FAR_MORE_UNKNOWNS
            })
            && let Some(analysis) = algebra::analyze(problem, algebra::QUICK, budget)?
        {
            let stated =
                Confirmed { derived: Derived::new(problem), system: problem.clone(), analysis };
            fewest_rows.take_if(|_| problem.manifolds.is_empty());
            list.extend(self.with_first_template(&stated, &mut fewest_rows)?);
        }
        list.order_by(|a, b| a.estimate.total_cmp(&b.estimate));
        Ok(list)
    }

    /// `None` if the system has none. `fewest_rows` are those of any template so far, before pruning.
    fn with_first_template(
        &self,
        Confirmed { derived, system, analysis }: &Confirmed,
        fewest_rows: &mut Option<usize>,
    ) -> Result<Option<Candidate>> {
        let (budget, finished) = (self.budget, self.system(derived));
        let templates = match search::first_templates(system, analysis, fewest_rows, budget) {
            Err(_) if !budget.is_spent() => Vec::new(),
            templates => templates?,
        };
        let mut estimate = f64::INFINITY;
        for template in templates {
            if let Ok(elimination) = template.instantiate(&finished, budget) {
                estimate = estimate.min(action::lower(&finished, elimination).base_cost());
            }
        }
        budget.check_time("comparing reformulations")?;
        if derived.is_stated() {
            estimate /= WORTH_REWRITING;
        }
        let (method, reason) = match self.backend {
            Backend::ActionMatrix => (Method::Template, Reason::Asked),
            _ if derived.is_stated() => (Method::SmallTemplate(None), Reason::AccurateTemplate),
            _ => (Method::Template, Reason::Rewritten),
        };
        Ok(estimate.is_finite().then_some(Candidate {
            derived: derived.clone(),
            method,
            estimate,
            reason,
        }))
    }
}
