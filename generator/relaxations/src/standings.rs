//! What a set of results says about the classes of one setting.

use minsolve_core::sorting::Sort;

use super::classes::{Class, Classes};
use super::results::{Record, Tally};

/// The best-informed tally of each class and family.
pub struct Standings<'a> {
    pub classes: &'a Classes,
    /// From runs on the class itself.
    own: Vec<Option<Tally>>,
    /// From runs on any of the family's classes.
    shared: Vec<Option<Tally>>,
    pub cpu_seconds: f64,
}

/// How far a survey has come, in minimal classes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize)]
pub struct Coverage {
    /// With a complete count.
    pub counted: usize,
    /// With a lower bound that is no less than the best complete count.
    pub bounded: usize,
    /// With a lower bound that settles nothing, or with no result.
    pub open: usize,
}

impl<'a> Standings<'a> {
    /// Records of other settings are passed over.
    pub fn new(classes: &'a Classes, records: &[Record]) -> Self {
        let (own, shared) = (vec![None; classes.all.len()], vec![None; classes.families.len()]);
        let mut standings = Self { classes, own, shared, cpu_seconds: 0.0 };
        for record in records.iter().filter(|record| record.relaxation.setting == classes.setting) {
            let class = classes.containing(record.relaxation);
            let Some(family) = class.family() else { continue };
            for tally in [&mut standings.own[class.number - 1], &mut standings.shared[family]] {
                *tally = Some(record.tally).max(*tally);
            }
            standings.cpu_seconds += record.cpu_seconds;
        }
        standings
    }

    /// The result of runs on this very class.
    pub fn own(&self, class: &Class) -> Option<Tally> {
        self.own[class.number - 1]
    }

    /// The result of runs on this class or another of its family.
    pub fn of(&self, class: &Class) -> Option<Tally> {
        self.shared[class.family()?]
    }

    /// The families that have a result: complete counts, fewest first, and then lower bounds.
    pub fn ranking(&self) -> Vec<(usize, Tally)> {
        let tallies = self.shared.iter().enumerate();
        let mut ranking: Vec<_> = tallies.filter_map(|(i, tally)| Some((i, (*tally)?))).collect();
        ranking.order_by_key(|(_, tally)| (!tally.complete, tally.solutions));
        ranking
    }

    /// The class with the fewest solutions among those counted completely.
    pub fn best(&self) -> Option<(&'a Class, usize)> {
        let &(family, tally) = self.ranking().first().filter(|(_, tally)| tally.complete)?;
        Some((self.classes.first_of(family), tally.solutions))
    }

    pub fn coverage(&self) -> Coverage {
        let best = self.best().map_or(usize::MAX, |(_, solutions)| solutions);
        let mut coverage = Coverage::default();
        for (members, tally) in self.classes.families.iter().zip(&self.shared) {
            *match tally {
                Some(tally) if tally.complete => &mut coverage.counted,
                Some(tally) if tally.solutions >= best => &mut coverage.bounded,
                _ => &mut coverage.open,
            } += members.len();
        }
        coverage
    }
}
