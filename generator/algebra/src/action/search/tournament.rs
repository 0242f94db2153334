//! Successive halving: many walks get a little work, and the better ones get more.
//!
//! Every walk has its own seed and its own count of work, so the outcome does not depend on threads.

use minsolve_core::sorting::Sort;

use super::walk::Walk;
use crate::algebra::{Meter, unless_too_hard};
use crate::budget::Budget;
use crate::error::Result;
use crate::parallel;

pub const TASK: &str = "searching for a template";
/// More walks than this leave each too little work to show its worth.
const MOST_WALKS: u64 = 64;

/// Shares `work` among the first of `walks` and returns those that found a template, the best first. With
/// `halving`, the worse half stops after each round.
pub fn run<'a>(
    mut walks: Vec<Walk<'a>>,
    work: u64,
    effort: u32,
    halving: bool,
    budget: &Budget,
) -> Result<Vec<Walk<'a>>> {
    // Setting a walk up should take a small part of the work.
    let mut setup = 0;
    let affordable = walks.iter().take(MOST_WALKS as usize).take_while(|walk| {
        let before = setup;
        setup += (walk.rows() as u64).pow(3) / 16;
        before <= work * u64::from(effort.max(1)) / 4
    });
    walks.truncate(affordable.count());
    let rounds = if halving && effort > 0 { walks.len().max(2).ilog2() } else { 1 };
    let mut alive = walks.len();
    for round in 0..rounds {
        let share = work * u64::from(effort) / u64::from(rounds) / alive.max(1) as u64;
        let patience = (effort as usize) << round;
        parallel::try_map(&mut walks[..alive], |walk| {
            budget.check_time(TASK)?;
            let mut meter = Meter::new(budget, TASK, u64::MAX);
            unless_too_hard(walk.advance(patience, share, &mut meter)).map(drop)
        })?;
        walks[..alive].order_by(|a, b| a.best_cost().total_cmp(&b.best_cost()));
        alive = alive.div_ceil(2);
        if budget.hurry() {
            break;
        }
    }
    walks.retain(|walk| walk.best.is_some());
    walks.order_by(|a, b| a.best_cost().total_cmp(&b.best_cost()));
    Ok(walks)
}
