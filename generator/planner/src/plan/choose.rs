//! Chooses a problem's plan. Candidates are built and measured in the order of their promise, for as long as one may beat
//! the best so far, and the one with the least [`Cost`] is taken.

use super::backend::{action_plan, homotopy_plan};
use super::candidates::{Brief, Candidate, Method};
use super::engine::Plan;
use super::ranking::Ranking;
use crate::action::Finalists;
use crate::algebra;
use crate::error::{Error, Result};
use crate::figures::{Cost, Figures, Reason};
use crate::graph::Backend;
use crate::homotopy::Storage;
use crate::reformulate::Derived;

/// Rewritings that get a full search for templates.
const MOST_SEARCHES: usize = 3;
/// A first template is this uncertain a guide, so a rewriting that looks so much dearer is still searched.
const UNCERTAINTY: f64 = 1.05;
/// Over this base cost a full search takes tens of seconds, which only an unreliable plan is worth a second time.
const DEAR: f64 = 100_000.0;
/// Of one search, up to this many finalists are measured while they miss scenes.
const MOST_MEASURED: usize = 3;
/// Another template does not cure a formulation, or a sample, that finds a smaller share than this.
const WORTH_ANOTHER: f64 = 0.85;

struct Chooser<'a> {
    brief: &'a Brief<'a>,
    effort: u32,
    storage: &'a Storage<'a>,
    ranking: Ranking,
    /// The full searches for templates so far.
    searches: usize,
}

pub fn choose(brief: &Brief, effort: u32, storage: &Storage) -> Result<Plan> {
    let mut chooser = Chooser { brief, effort, storage, ranking: Ranking::default(), searches: 0 };
    let (budget, mut failure, mut has_tracked) = (brief.budget, None, false);
    for candidate in brief.candidates()? {
        if !chooser.may_win(&candidate) {
            chooser.ranking.add_unmeasured(&candidate, "not built");
            continue;
        }
        has_tracked |= candidate.backend() == Backend::Homotopy;
        let Err(error) = chooser.measure(&candidate) else { continue };
        let is_first = chooser.ranking.best().is_none();
        // A budget may stop the work, but only decides between plans that are not to be stored.
        let is_out_of_time = budget.is_spent() && (is_first || !budget.hurry());
        // A homotopy would get the same system, and take longer to find its fault.
        if is_out_of_time || is_first && matches!(candidate.method, Method::SmallTemplate(_)) {
            return Err(error);
        }
        chooser.ranking.add_unmeasured(&candidate, error.message());
        failure = Some(error);
    }
    if std::env::var_os("MINSOLVE_TRACE").is_some() {
        eprintln!("{}: the candidates\n{}", brief.problem.name, chooser.ranking);
    }
    let reason = reason(&chooser.ranking, has_tracked);
    let Some((mut plan, reason)) = chooser.ranking.into_best().zip(reason) else {
        return Err(failure.unwrap_or_else(|| {
            Error::new("no action matrix: every template would be too large")
                .at(brief.problem.place.clone())
                .help("raise --effort, or use `backend: auto` or `backend: homotopy`")
        }));
    };
    plan.record.figures.reason = reason;
    Ok(plan)
}

impl Chooser<'_> {
    fn may_win(&self, candidate: &Candidate) -> bool {
        let is_template = candidate.backend() == Backend::ActionMatrix;
        if is_template && self.searches == MOST_SEARCHES {
            return false;
        }
        let Some(best) = self.ranking.best() else { return true };
        if self.brief.budget.hurry() {
            return false;
        }
        if !is_template {
            return Cost { shortfall: 0.0, operations: candidate.estimate } < best.cost;
        }
        // Every equivalent system has the same multiple roots, and its templates miss scenes for them alike.
        let figures = &best.plan.record.figures;
        if figures.backend == Backend::ActionMatrix && figures.distinct < figures.solutions {
            return false;
        }
        best.cost.shortfall > 0.0 || candidate.estimate <= DEAR.min(UNCERTAINTY * best.estimate)
    }

    /// Builds the candidate's solvers, and enters them in the ranking.
    fn measure(&mut self, candidate: &Candidate) -> Result<()> {
        let Self { brief, effort, storage, .. } = *self;
        if let Method::Homotopy(count) = candidate.method {
            let (system, reason) = (brief.system(&candidate.derived), candidate.reason.clone());
            let plan = homotopy_plan(&system, effort, reason, count, storage, brief.budget)?;
            self.enter(candidate, &candidate.derived, plan);
            return Ok(());
        }
        self.searches += 1;
        let derived = brief.in_units(&candidate.derived)?;
        let system = brief.system(&derived);
        let analysis = match &candidate.method {
            Method::SmallTemplate(Some(analysis)) => analysis,
            _ => &algebra::analyze(&system, u64::MAX, brief.budget)?.expect("the work has no cap"),
        };
        let small_only = matches!(candidate.method, Method::SmallTemplate(_));
        let Some(mut finalists) =
            Finalists::search(&system, analysis, effort, small_only, brief.budget)?
        else {
            self.ranking.add_unmeasured(candidate, &Reason::NoTemplate.to_string());
            return Ok(());
        };
        // Screening has no round instances, and leaves out the fallback of special families. Those only show here.
        let mut most_found: f64 = 0.0;
        for _ in 0..MOST_MEASURED {
            let Some(solver) = finalists.measure_next()? else { break };
            let suffices = solver.figures.is_reliable() && solver.figures.finds_round_instances();
            most_found = most_found.max(solver.figures.accuracy.least_found());
            let is_futile = self
                .ranking
                .best()
                .is_some_and(|best| misses_alike(&best.plan.record.figures, &solver.figures));
            let plan = action_plan(&system, effort, candidate.reason.clone(), solver);
            self.enter(candidate, &derived, plan);
            if suffices || is_futile || most_found < WORTH_ANOTHER || brief.budget.was_hurried() {
                break;
            }
        }
        finalists.left().iter().for_each(|finalist| self.ranking.add_screened(candidate, finalist));
        Ok(())
    }

    fn enter(&mut self, candidate: &Candidate, solved: &Derived, mut plan: Plan) {
        plan.record.reformulation = (!solved.is_stated()).then(|| solved.recipe.clone());
        self.ranking.add(candidate, plan);
    }
}

/// Whether both are reliable, and the `later` does not halve the misses on round instances. Those are then the problem's fault.
fn misses_alike(earlier: &Figures, later: &Figures) -> bool {
    let missed =
        |figures: &Figures| figures.accuracy.round_numbers.map_or(0.0, |tally| 1.0 - tally.found);
    earlier.is_reliable() && later.is_reliable() && 2.0 * missed(later) > missed(earlier)
}

/// Why the best plan is. `has_tracked` tells whether a homotopy was tried.
fn reason(ranking: &Ranking, has_tracked: bool) -> Option<Reason> {
    let best = &ranking.best()?.plan.record.figures;
    let template = ranking.best_on(Backend::ActionMatrix).map(|entry| &entry.plan.record.figures);
    Some(match (best.backend, template, &best.reason) {
        (Backend::Homotopy, _, reason @ Reason::TooManySolutions(_)) => reason.clone(),
        (Backend::Homotopy, Some(template), _) if template.is_reliable() => Reason::HomotopyCheaper,
        (Backend::Homotopy, Some(template), _) => {
            Reason::TemplateMisses(template.accuracy.least_found())
        }
        (.., Reason::AccurateTemplate) if has_tracked => Reason::HomotopyNoBetter,
        (.., Reason::AccurateTemplate) if !best.is_reliable() => Reason::NoRival,
        (.., reason) => reason.clone(),
    })
}
