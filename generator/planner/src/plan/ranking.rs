//! The candidates of one problem in the order of their cost, and the table that `MINSOLVE_TRACE=1` prints of them.

use std::fmt;

use super::candidates::Candidate;
use super::engine::Plan;
use crate::action::Finalist;
use crate::figures::{Cost, Performance, Size, percent};
use crate::graph::Backend;

const HEADINGS: [&str; 9] = [
    "rank",
    "solver",
    "estimate",
    "base cost",
    "attempts",
    "missed",
    "shortfall",
    "cost",
    "rewriting",
];

/// A solver that was built and measured.
pub struct Entry {
    pub plan: Plan,
    pub cost: Cost,
    /// That of its candidate.
    pub estimate: f64,
    rewriting: String,
}

#[derive(Default)]
pub struct Ranking {
    /// The cheapest first; among equals, the earliest.
    measured: Vec<Entry>,
    /// The table's rows for those that dropped out before.
    others: Vec<Row>,
}

type Row = [String; HEADINGS.len()];

impl Ranking {
    pub fn add(&mut self, candidate: &Candidate, plan: Plan) {
        let cost = plan.record.figures.cost(plan.base_cost(), plan.capacity());
        let entry =
            Entry { plan, cost, estimate: candidate.estimate, rewriting: rewriting(candidate) };
        self.measured.insert(self.measured.partition_point(|other| other.cost <= cost), entry);
    }

    /// A template that lost to another of the same system on the scenes of the screening.
    pub fn add_screened(&mut self, candidate: &Candidate, finalist: &Finalist) {
        let size = Size::from(finalist.size);
        let mut row = row("screened", format!("template {size}"), candidate.estimate);
        fill(&mut row, finalist.base_cost, finalist.performance);
        row[8] = rewriting(candidate);
        self.others.push(row);
    }

    pub fn add_unmeasured(&mut self, candidate: &Candidate, why: &str) {
        let solver = if candidate.backend() == Backend::Homotopy { "homotopy" } else { "template" };
        let mut row = row("-", solver.to_owned(), candidate.estimate);
        row[8] = format!("{} ({why})", rewriting(candidate));
        self.others.push(row);
    }

    pub fn best(&self) -> Option<&Entry> {
        self.measured.first()
    }

    pub fn best_on(&self, backend: Backend) -> Option<&Entry> {
        self.measured.iter().find(|entry| entry.plan.record.figures.backend == backend)
    }

    pub fn into_best(self) -> Option<Plan> {
        self.measured.into_iter().next().map(|entry| entry.plan)
    }
}

fn rewriting(candidate: &Candidate) -> String {
    match candidate.derived.is_stated() {
        true => "as stated".to_owned(),
        false => candidate.derived.recipe.to_string(),
    }
}

fn row(rank: &str, solver: String, estimate: f64) -> Row {
    let mut row = Row::default();
    (row[0], row[1]) = (rank.to_owned(), solver);
    if estimate.is_finite() {
        row[2] = format!("{estimate:.0}");
    }
    row
}

fn fill(row: &mut Row, base_cost: f64, performance: Performance) {
    row[3] = format!("{base_cost:.0}");
    row[4] = format!("{:.2}", performance.attempts);
    row[5] = percent(performance.missed);
    row[7] = format!("{:.0}", performance.operations(base_cost));
}

impl Entry {
    fn row(&self, rank: usize) -> Row {
        let figures = &self.plan.record.figures;
        let solver = match figures.template {
            Some(size) => format!("template {size}"),
            None => format!("homotopy, {} paths", figures.paths.unwrap_or(0)),
        };
        let mut row = row(&rank.to_string(), solver, self.estimate);
        fill(&mut row, self.plan.base_cost(), figures.performance());
        (row[6], row[8]) = (percent(self.cost.shortfall), self.rewriting.clone());
        row
    }
}

impl fmt::Display for Ranking {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut rows = vec![HEADINGS.map(str::to_owned)];
        rows.extend(self.measured.iter().zip(1..).map(|(entry, rank)| entry.row(rank)));
        rows.extend(self.others.iter().cloned());
        for row in &rows {
            for (column, cell) in row.iter().enumerate() {
                let width = rows.iter().map(|row| row[column].len()).max().unwrap_or(0);
                match column {
                    0 | 1 => write!(f, "  {cell:width$}")?,
                    2..8 => write!(f, "  {cell:>width$}")?,
                    _ => writeln!(f, "  {cell}")?,
                }
            }
        }
        Ok(())
    }
}
