//! The search as a whole: one tournament for each kind of template, and a short list of the winners.

use minsolve_core::sorting::Sort;

use super::candidates::Candidates;
use super::finish::Choice;
use super::signs::without_signs;
use super::sparse;
use super::stored::Template;
use super::tournament::{self, TASK};
use super::walk::Walk;
use crate::action::formulation::formulate::Formulator;
use crate::action::formulation::setting::{Freedom, Goal, Setting};
use crate::action::start::{self, Cap, Entry, Purpose};
use crate::algebra::{self, Analysis, Meter, unless_too_hard};
use crate::budget::Budget;
use crate::error::Result;
use crate::graph::Problem;

/// The work allowed for finding a first template, and for the starts of each further formulation.
const FIRST_START_WORK: u64 = 6_000_000_000;
pub(super) const START_WORK: u64 = 300_000_000;
/// And for all the starts of a problem that is only compared with others.
const COMPARING_WORK: u64 = 2 * START_WORK;
/// Once another has a start, it is only this much for each row of that.
const COMPARING_WORK_PER_ROW: u64 = 2_000_000;
/// With this many times the rows of the best, a formulation is not pursued.
const FAR_BEHIND: usize = 6;
/// The work of one share of the search at effort 1: about half a second.
const SHARE: u64 = 250_000_000;

/// The shares of the walks from sparse resultants.
const RESULTANT_SHARES: u64 = 3;

/// With a start of more rows, a step takes so long that all the work goes to one kind of template.
const LARGE: usize = 800;

/// With a start of no more rows, the whole search takes about a second.
const QUICK_ROWS: usize = 100;

/// One tournament.
struct Track {
    freedom: Freedom,
    prereduced: bool,
    shares: u64,
    /// How many winners are handed on.
    places: usize,
}

/// Each track also starts from the winners of those before it.
const TRACKS: [Track; 4] = [
    Track { freedom: Freedom::Polynomial, prereduced: false, shares: 8, places: 3 },
    Track { freedom: Freedom::Laurent, prereduced: false, shares: 3, places: 1 },
    Track { freedom: Freedom::Redundant, prereduced: false, shares: 5, places: 2 },
    Track { freedom: Freedom::Polynomial, prereduced: true, shares: 2, places: 2 },
];

const CAPPED_TRACKS: [Track; 2] = [
    Track { freedom: Freedom::Polynomial, prereduced: false, shares: 4, places: 2 },
    Track { freedom: Freedom::Redundant, prereduced: false, shares: 24, places: 1 },
];

/// Good templates of different kinds, each confirmed on two instances, for measuring in floating point. There
/// are none if the problem is too large. The work grows in proportion to `effort`: 1 is the default, and 0
/// only prunes the first templates. With `only_small`, it gives up where path tracking would be faster.
pub fn search(
    problem: &Problem,
    analysis: &Analysis,
    effort: u32,
    only_small: bool,
    budget: &Budget,
) -> Result<Candidates> {
    if problem.signs > 0 {
        let core = without_signs(problem);
        let analysis = algebra::analyze(&core, u64::MAX, budget)?.expect("the work has no cap");
        return search(&core, &analysis, effort, only_small, budget);
    }
    let mut list = Candidates::default();
    let Some(formulator) = Formulator::new(problem, analysis, budget)? else { return Ok(list) };
    let settings = formulator.settings()?;
    let mut entries = Vec::new();
    for setting in &settings {
        let find = |work| {
            start::entries(setting, analysis, Cap::default(), &mut Meter::new(budget, TASK, work))
        };
        let mut own = find(START_WORK)?;
        if entries.is_empty() {
            let capped = capped_entries(setting, analysis, &own, budget)?;
            if !capped.is_empty() {
                return search_from_capped(&capped, effort, budget);
            }
            if own.is_empty() {
                own = find(FIRST_START_WORK)?;
            }
        }
        entries.extend(own);
    }
    let Some(first) = entries.iter().map(|entry| entry.start.shifts.len()).min() else {
        return Ok(list);
    };
    let large = first > LARGE;
    if large && only_small {
        return Ok(list);
    }
    // A system without inputs is solved once, so a long search would cost more than any template saves.
    let is_single = problem.input_len() == 0 && first > QUICK_ROWS;
    let (effort, large) = if is_single { (0, true) } else { (effort, large) };
    let reduced = settings.iter().filter(|_| !large).map(|setting| formulator.reductions(setting));
    let reduced: Vec<Vec<Setting>> = reduced.collect::<Result<_>>()?;
    for setting in reduced.iter().flatten() {
        entries.extend(start::entries(
            setting,
            analysis,
            Cap::default(),
            &mut Meter::new(budget, TASK, START_WORK),
        )?);
    }
    entries.order_by_key(|entry| (entry.rank, entry.start.shifts.len()));

    let mut winners: Vec<Walk> = Vec::new();
    for (index, track) in (0..).zip(if large { &TRACKS[..1] } else { &TRACKS }) {
        let walks = contestants(track, &winners, &entries, index << 32);
        let ranked = tournament::run(walks, track.shares * SHARE, effort, true, budget)?;
        if track.freedom == Freedom::Polynomial && !large {
            list.add_variants(&ranked);
        }
        let picked = diverse(ranked, track);
        for (place, walk) in picked.iter().enumerate().take(if large { 1 } else { usize::MAX }) {
            list.add(walk, Choice::Chains, budget)?;
            if place == 0 && track.freedom == Freedom::Polynomial {
                list.add(walk, Choice::Lowest, budget)?;
            }
        }
        winners.splice(0..0, picked);
    }

    let exact = winners.iter().filter(|walk| walk.goal.freedom == Freedom::Polynomial);
    let smallest = exact.filter(|walk| !walk.goal.is_prereduced()).map(Walk::best_rows).min();
    let smallest = smallest.unwrap_or(first);
    if !large {
        for walk in few_chains(&entries, smallest, effort, budget)? {
            list.add(&walk, Choice::Chains, budget)?;
        }
    }
    let stated = winners.iter().filter(|walk| !walk.goal.is_prereduced());
    if let Some(best) = stated.min_by(|a, b| a.best_cost().total_cmp(&b.best_cost()))
        && !large
        && let Some(walk) = sparse_resultant(&settings, best, effort, budget)?
    {
        list.add(&walk, Choice::Chains, budget)?;
    }
    Ok(list)
}

/// If all `plain` starts for small templates are [`LARGE`], those under that size that a [`Cap`] gives. Any other start is
/// better left to the full search, which gets further from it.
pub(super) fn capped_entries<'a>(
    setting: &'a Setting,
    analysis: &Analysis,
    plain: &[Entry],
    budget: &Budget,
) -> Result<Vec<Entry<'a>>> {
    let suffices = |entry: &Entry| {
        entry.purpose == Purpose::Size
            && !entry.setting.is_prereduced()
            && entry.start.shifts.len() <= LARGE
    };
    let Some(cap) = Cap::of(&setting.system).filter(|_| !plain.iter().any(suffices)) else {
        return Ok(Vec::new());
    };
    let mut entries =
        start::entries(setting, analysis, cap, &mut Meter::new(budget, TASK, START_WORK))?;
    entries.retain(|entry| entry.start.shifts.len() <= LARGE);
    entries.iter_mut().for_each(|entry| entry.purpose = Purpose::Size);
    Ok(entries)
}

/// Steps take long at this size, so all work goes to the tracks that gain most there.
fn search_from_capped(entries: &[Entry], effort: u32, budget: &Budget) -> Result<Candidates> {
    let (mut list, mut winners) = (Candidates::default(), Vec::new());
    for (index, track) in (0..).zip(&CAPPED_TRACKS) {
        let mut walks = contestants(track, &winners, entries, index << 32);
        // Beside so many rows, twice the eigenvalues cost little.
        let redundant = walks.iter_mut().filter(|_| track.freedom == Freedom::Redundant);
        redundant.for_each(|walk| walk.goal.most = 2 * walk.goal.setting.orbits);
        let ranked = tournament::run(walks, track.shares * SHARE, effort, true, budget)?;
        winners = diverse(ranked, track);
        for (walk, choice) in
            winners.iter().flat_map(|walk| [(walk, Choice::Chains), (walk, Choice::Lowest)])
        {
            list.add(walk, choice, budget)?;
        }
    }
    Ok(list)
}

/// The best template from a sparse resultant, if it is smaller than the `best` from a basis of the quotient ring.
fn sparse_resultant<'a>(
    settings: &'a [Setting],
    best: &Walk,
    effort: u32,
    budget: &Budget,
) -> Result<Option<Walk<'a>>> {
    let (mut walks, mut meter) = (Vec::new(), Meter::new(budget, TASK, START_WORK));
    for setting in settings.iter().filter(|_| !budget.hurry()) {
        let columns = LARGE.min(FAR_BEHIND * (best.best_rows() + setting.orbits));
        unless_too_hard(sparse::add_walks(setting, columns, &mut walks, &mut meter))?;
    }
    let ranked = tournament::run(walks, RESULTANT_SHARES * SHARE, effort, true, budget)?;
    Ok(ranked.into_iter().next().filter(|walk| walk.best_cost() < best.best_cost()))
}

/// A few templates that are only pruned once, to compare formulations by. `fewest_rows` is the smallest start
/// so far among those formulations; one that starts far larger gets no template.
pub fn first_templates(
    problem: &Problem,
    analysis: &Analysis,
    fewest_rows: &mut Option<usize>,
    budget: &Budget,
) -> Result<Vec<Template>> {
    let Some(formulator) = Formulator::new(problem, analysis, budget)? else {
        return Ok(Vec::new());
    };
    let mut settings = formulator.settings()?;
    let reduced = settings.iter().map(|setting| formulator.reductions(setting));
    settings.extend(reduced.collect::<Result<Vec<_>>>()?.into_iter().flatten());
    let work = fewest_rows.map_or(u64::MAX, |rows| COMPARING_WORK_PER_ROW * rows as u64);
    let (mut entries, mut meter) = (Vec::new(), Meter::new(budget, TASK, work.min(COMPARING_WORK)));
    for setting in &settings {
        entries.extend(start::entries(setting, analysis, Cap::default(), &mut meter)?);
    }
    if let Some(setting) = settings.first().filter(|_| fewest_rows.is_none()) {
        entries.extend(capped_entries(setting, analysis, &entries, budget)?);
    }
    let most = fewest_rows.map_or(LARGE, |rows| LARGE.min(FAR_BEHIND * (rows + 2)));
    entries.retain(|entry| entry.start.shifts.len() <= most);
    entries.order_by_key(|entry| (entry.rank, entry.start.shifts.len()));
    *fewest_rows = entries.iter().map(|entry| entry.start.shifts.len()).chain(*fewest_rows).min();
    let mut list = Candidates::default();
    for track in TRACKS.iter().filter(|track| track.freedom == Freedom::Polynomial) {
        let ranked =
            tournament::run(contestants(track, &[], &entries, 0), SHARE, 0, false, budget)?;
        for walk in diverse(ranked, track) {
            list.add(&walk, Choice::Chains, budget)?;
        }
    }
    // Small systems are mostly solved on a few chains, which makes a difference of a quarter.
    if let Some(rows) = fewest_rows.filter(|&rows| rows <= QUICK_ROWS) {
        for walk in few_chains(&entries, rows, 0, budget)? {
            list.add(&walk, Choice::Chains, budget)?;
        }
    }
    Ok(list.winners)
}

/// The walks of a track: from earlier winners, then from fresh starts.
fn contestants<'a>(
    track: &Track,
    winners: &[Walk<'a>],
    entries: &[Entry<'a>],
    seed: u64,
) -> Vec<Walk<'a>> {
    let earlier = winners
        .iter()
        .filter_map(|walk| Some((walk.goal.setting, walk.goal.action, &walk.best.as_ref()?.start)));
    let fresh = entries.iter().filter(|entry| entry.purpose == Purpose::Size);
    let starts = earlier.chain(fresh.map(|entry| (entry.setting, entry.action, &entry.start)));
    let goals =
        starts.map(|(setting, action, start)| (Goal::new(setting, action, track.freedom), start));
    let fits = |goal: &Goal| {
        goal.is_prereduced() == track.prereduced
            && goal.action.monomial.poles() & !goal.invertible == 0
    };
    let walks = goals.filter(|(goal, _)| fits(goal)).zip(seed..);
    walks.map(|((goal, start), seed)| Walk::new(goal, start.clone(), seed)).collect()
}

/// The best walks with different actions. The polynomial track adds the best of every other formulation that
/// is not far behind, since each copes with different special instances.
fn diverse<'a>(ranked: Vec<Walk<'a>>, track: &Track) -> Vec<Walk<'a>> {
    let mut picked: Vec<Walk> = Vec::new();
    for walk in ranked {
        let new_action =
            picked.iter().all(|other| !std::ptr::eq(other.goal.action, walk.goal.action));
        let new_setting =
            picked.iter().all(|other| !std::ptr::eq(other.goal.setting, walk.goal.setting));
        let near = picked
            .first()
            .is_none_or(|best| walk.best_rows() <= FAR_BEHIND * (best.best_rows() + 2));
        let wants_all = track.freedom == Freedom::Polynomial && !track.prereduced;
        if near && (new_action && picked.len() < track.places || new_setting && wants_all) {
            picked.push(walk);
        }
    }
    picked
}

/// Walks that keep their first monomials permissible, from the entries of one purpose that are not too large.
fn pinned<'a>(
    entries: &[Entry<'a>],
    wanted: impl Fn(&Entry) -> bool,
    smallest: usize,
) -> Vec<Walk<'a>> {
    const LARGEST_START: usize = 5;
    let small =
        entries.iter().filter(|entry| entry.start.shifts.len() <= LARGEST_START * (smallest + 4));
    let walk = |(entry, seed): (&Entry<'a>, u64)| {
        let mut goal = Goal::new(entry.setting, entry.action, Freedom::Polynomial);
        goal.pinned = entry.start.permissible.clone();
        Walk::new(goal, entry.start.clone(), seed)
    };
    small.filter(|entry| wanted(entry)).zip(0..).map(walk).collect()
}

/// Templates that no other beats on both rows and chains, with and without reducing the equations first.
fn few_chains<'a>(
    entries: &[Entry<'a>],
    smallest: usize,
    effort: u32,
    budget: &Budget,
) -> Result<Vec<Walk<'a>>> {
    const PLACES: usize = 3;
    let mut front = Vec::new();
    for prereduced in [false, true] {
        let wanted = |entry: &Entry| {
            matches!(entry.purpose, Purpose::Chains(_))
                && entry.setting.is_prereduced() == prereduced
        };
        let mut ranked =
            tournament::run(pinned(entries, wanted, smallest), SHARE, effort, false, budget)?;
        ranked.order_by_key(|walk| (walk.best_rows(), walk.goal.chains()));
        let mut fewest = usize::MAX;
        ranked.retain(|walk| {
            let chains = walk.goal.chains();
            let fewer = chains < fewest;
            fewest = fewest.min(chains);
            fewer
        });
        front.extend(ranked.into_iter().take(PLACES));
    }
    Ok(front)
}
