//! Counts the solutions of a setting's minimal classes, one after another.
//!
//! The results file is the only state. It is read again before each class, so a run picks up both
//! what an earlier one finished and the best count of others that share the file.

use std::path::Path;
use std::str::FromStr;
use std::time::Instant;

use super::classes::{Class, Classes};
use super::formulation::{Formulation, Normalisation};
use super::results::{self, Record, Tally};
use super::standings::Standings;
use minsolve_graph::budget::{Budget, Limits};
use minsolve_graph::error::Result;

/// One of `parts` interleaved shares of the work.
#[derive(Clone, Copy, Debug)]
pub struct Shard {
    index: usize,
    parts: usize,
}

impl Default for Shard {
    fn default() -> Self {
        Self { index: 0, parts: 1 }
    }
}

impl FromStr for Shard {
    type Err = &'static str;

    /// Shard 0 is shard N, so that numbering from either 0 or 1 covers everything.
    fn from_str(text: &str) -> std::result::Result<Self, Self::Err> {
        let numbers = text.split_once('/').map(|(i, n)| (i.parse::<usize>(), n.parse::<usize>()));
        match numbers {
            Some((Ok(number), Ok(parts))) if parts > 0 && number <= parts => {
                Ok(Self { index: number.checked_sub(1).unwrap_or(parts - 1), parts })
            }
            _ => Err("write I/N, with I from 1 to N (or from 0 to N - 1), as in 3/8"),
        }
    }
}

/// What to count, and when to give up.
pub struct Survey<'a> {
    pub classes: &'a Classes,
    pub results: &'a Path,
    /// Count only this class.
    pub only: Option<&'a Class>,
    /// Run every class, and not just one of each family.
    pub each_class: bool,
    pub shard: Shard,
    /// Give a class up once it exceeds the best complete count.
    pub abandon: bool,
    /// Give a class up once it exceeds this.
    pub bound: Option<usize>,
    /// For the whole survey.
    pub seconds: Option<f64>,
    /// 0 for all cores.
    pub threads: usize,
}

impl<'a> Survey<'a> {
    pub fn run(&self) -> Result<()> {
        let start = Instant::now();
        results::prepare(self.results)?;
        let queue = self.queue();
        for (position, class) in queue.iter().enumerate() {
            let standings = Standings::new(self.classes, &results::read(self.results)?);
            let best = standings.best().filter(|_| self.abandon).map(|(_, solutions)| solutions);
            let bound = best.into_iter().chain(self.bound).min();
            let known = if self.each_class { standings.own(class) } else { standings.of(class) };
            let is_past = |tally: Tally| bound.is_some_and(|bound| tally.solutions > bound);
            if known.is_some_and(|tally| tally.complete || is_past(tally)) {
                continue;
            }
            let seconds = self.seconds.unwrap_or(f64::INFINITY) - start.elapsed().as_secs_f64();
            if seconds <= 0.0 {
                eprintln!("the time budget (--max-seconds) is used up; run again to continue");
                break;
            }
            let record = count(class, bound, seconds, self.threads)?;
            results::append(self.results, std::slice::from_ref(&record))?;
            eprintln!(
                "[{}/{}] class {}: {}{} solutions ({})",
                position + 1,
                queue.len(),
                class.number,
                if record.tally.complete { "" } else { "at least " },
                record.tally.solutions,
                record.evidence
            );
        }
        Ok(())
    }

    /// This shard's classes, the most promising first. It does not depend on any result.
    fn queue(&self) -> Vec<&'a Class> {
        let Classes { all, families, .. } = self.classes;
        let mut queue: Vec<&Class> = families.iter().map(|members| &all[members[0]]).collect();
        if self.each_class {
            queue.extend(families.iter().flat_map(|members| &members[1..]).map(|&i| &all[i]));
        }
        let queue = self.only.map_or(queue, |class| vec![class]);
        queue.into_iter().skip(self.shard.index).step_by(self.shard.parts).collect()
    }
}

/// Monodromy on the component of a true scene, with only the first depth normalised.
fn count(class: &Class, bound: Option<usize>, seconds: f64, threads: usize) -> Result<Record> {
    let clock = cpu_time::ProcessTime::now();
    let relaxation = class.representative;
    let problem = Formulation::new("survey", relaxation, Normalisation::None).problem()?;
    let mut limits = Limits::default();
    limits.seconds = seconds;
    let budget = Budget::new(limits, true);
    let count = minsolve_planner::homotopy::count(&problem, bound, threads, &budget)?;
    let evidence = match bound {
        _ if count.complete => "further monodromy loops found nothing new".into(),
        Some(bound) if count.solutions > bound => format!("abandoned above {bound}"),
        _ => "out of time".into(),
    };
    Ok(Record {
        relaxation,
        tally: Tally { solutions: count.solutions, complete: count.complete },
        evidence,
        cpu_seconds: (clock.elapsed().as_secs_f64() * 100.0).round() / 100.0,
    })
}
