//! Local search: add rows near a template, remove as many as the template test allows, and keep the
//! outcome unless it is worse.

use minsolve_core::random::Rng;
use minsolve_core::sorting::Sort;

use super::expansion::Expansion;
use super::moves::{landscape, propose};
use super::prune::Closure;
use crate::action::formulation::monomial::Monomial;
use crate::action::formulation::setting::{Freedom, Goal};
use crate::action::formulation::system::Shift;
use crate::action::start::Start;
use crate::algebra::{Matrix, Meter, Metered};

/// What one more basis monomial costs, in rows. It is the trade that keeps rows times columns level.
const BASIS_COST: f64 = 0.4;
/// What a basis monomial past the goal's limit costs: more than any number of rows.
const OVERSIZE_COST: f64 = 1e4;
/// What a row with constant coefficients costs. It is eliminated before run time, but fills in others.
const CONSTANT_COST: f64 = 0.02;

/// The work of a step for each row and monomial, besides the arithmetic.
const ITEM_WORK: usize = 400;
/// Memory per entry of a template: three tableaus, each a few times as large after rows are added.
const BYTES_PER_ENTRY: usize = 3 * 4 * 8;

/// A step that costs this many more rows is taken about a third of the time.
const TEMPERATURE: f64 = 0.3;

/// How many templates a walk remembers.
const REMEMBERED: usize = 16;

/// A template whose basis is still to be chosen.
#[derive(Clone, Debug)]
pub struct Draft {
    pub start: Start,
    /// The closed set of monomials.
    pub known: Vec<Monomial>,
    /// Each of them modulo the rows. The width is the size of the action matrix.
    pub classes: Matrix,
    pub cost: f64,
}

pub struct Walk<'a> {
    pub goal: Goal<'a>,
    /// The best template so far; `None` before the first step, or if the start does not meet the goal.
    pub best: Option<Draft>,
    /// Recent templates about as good as the best, each with different permissible monomials.
    pub visited: Vec<Draft>,
    /// Where the walk is.
    position: Start,
    cost: f64,
    rng: Rng,
}

impl<'a> Walk<'a> {
    pub fn new(goal: Goal<'a>, start: Start, seed: u64) -> Self {
        Self {
            goal,
            best: None,
            visited: Vec::new(),
            position: start,
            cost: f64::INFINITY,
            rng: Rng::new(seed),
        }
    }

    pub fn best_cost(&self) -> f64 {
        self.best.as_ref().map_or(f64::INFINITY, |draft| draft.cost)
    }

    /// The rows where the walk is.
    pub fn rows(&self) -> usize {
        self.position.shifts.len()
    }

    pub fn best_rows(&self) -> usize {
        self.best.as_ref().map_or(self.rows(), |draft| draft.start.shifts.len())
    }

    /// Takes at least one step. Stops when `work` is spent, or after a run of steps without improvement whose
    /// length is in proportion to `patience`.
    pub fn advance(&mut self, patience: usize, work: u64, meter: &mut Meter) -> Metered<()> {
        let (system, start) = (&self.goal.setting.system, &self.position);
        meter.memory(BYTES_PER_ENTRY * self.rows() * (self.rows() + start.permissible.len()))?;
        let mut expansion = Expansion::new(system, &start.shifts, &start.permissible);
        let (end, mut idle) = (meter.spent() + work, 0);
        loop {
            let (mut wider, before) = (expansion.clone(), self.best_cost());
            if self.best.is_some() {
                let added = propose(&self.goal, &expansion, &mut self.rng);
                wider.extend(system, &added, &self.position.permissible);
            }
            let copying = wider.tableau.bytes() / 32 + ITEM_WORK * wider.entities.len();
            meter.spend(std::mem::take(&mut wider.tableau.work) + copying)?;
            expansion.tableau.work = 0;
            if let Some(keep) = self.prune(&wider, expansion.entities.len(), meter)? {
                wider.retain(&keep);
                expansion = wider;
            }
            meter.budget.progress(|| format!("template: pruning one of {} rows", self.best_rows()));
            idle = if self.best_cost() < before { 0 } else { idle + 1 };
            let is_done = meter.spent() >= end || idle >= patience * (self.rows() + 4);
            if self.best.is_none() || is_done || meter.budget.hurry() {
                return Ok(());
            }
        }
    }

    /// Removes rows greedily, those from `fresh` on last. If the walk moves there, returns the items to keep.
    fn prune(
        &mut self,
        wider: &Expansion,
        fresh: usize,
        meter: &mut Meter,
    ) -> Metered<Option<Vec<bool>>> {
        let (goal, rng) = (&self.goal, &mut self.rng);
        let redundant = goal.freedom == Freedom::Redundant;
        let widest =
            (redundant && rng.below(2) == 0).then(|| Closure::new(wider, goal, None)).flatten();
        let widest = widest.filter(|closure| closure.basis().len() <= goal.most);
        let seeds = Some(&self.position.permissible[..]);
        let Some(mut closure) = widest.or_else(|| Closure::new(wider, goal, seeds)) else {
            return Ok(None);
        };
        let heights = landscape(goal, wider, rng);
        if rng.below(2) == 0 {
            closure.rebase(&heights);
        }
        let favour_fresh = rng.below(2) == 0;
        let mut order: Vec<_> = wider.shifts().collect();
        let turn = |&(item, shift): &(usize, &Shift)| {
            (goal.setting.constant[shift.equation], favour_fresh && item >= fresh)
        };
        order.order_by(|a, b| turn(a).cmp(&turn(b)).then(heights[b.0].total_cmp(&heights[a.0])));
        let mut grow = redundant && rng.below(2) == 0;
        closure.shrink();
        loop {
            let before = order.len();
            order.retain(|&(item, _)| {
                !closure.try_remove(item, grow && closure.basis().len() < goal.most)
            });
            closure.shrink();
            meter.spend(std::mem::take(&mut closure.tableau.work))?;
            if order.len() == before && grow == redundant {
                break;
            }
            grow = redundant;
        }

        let size = closure.basis().len();
        let constant =
            order.iter().filter(|(_, shift)| goal.setting.constant[shift.equation]).count();
        let cost = (order.len() - constant) as f64
            + CONSTANT_COST * constant as f64
            + BASIS_COST * size as f64
            + OVERSIZE_COST * size.saturating_sub(goal.most) as f64;
        let slack = TEMPERATURE * -libm::log(rng.uniform());
        let best = self.best.as_ref().map_or(f64::INFINITY, |draft| draft.cost);
        if cost > self.cost + slack || cost < best && !goal.separates(&closure.action_matrix()) {
            return Ok(None);
        }
        self.cost = cost;
        self.position = Start {
            shifts: order.iter().map(|(_, shift)| **shift).collect(),
            permissible: closure.permissible(),
        };
        self.position.shifts.order_by_key(|shift| shift.by);
        self.position.permissible.order();
        let seen =
            self.visited.iter().any(|draft| draft.start.permissible == self.position.permissible);
        if cost < best || !seen && !redundant && size == goal.least {
            let (items, known): (Vec<usize>, Vec<Monomial>) = closure.monomials().unzip();
            let draft = Draft {
                start: self.position.clone(),
                known,
                classes: closure.classes(&items),
                cost,
            };
            if cost < best {
                self.best = Some(draft.clone());
            }
            self.visited.insert(0, draft);
            self.visited.order_by(|a, b| a.cost.total_cmp(&b.cost));
            self.visited.truncate(REMEMBERED);
        }
        Ok(Some((0..wider.entities.len()).map(|item| closure.keeps(item)).collect()))
    }
}
