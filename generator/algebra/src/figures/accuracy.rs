//! A solver's measured accuracy, with confidence bounds.

use std::fmt;

use minsolve_core::solver::Retries;
use minsolve_core::sorting::Sort;
use serde::{Deserialize, Serialize};

/// The bounds are one-sided, and fail with this probability.
const RISK: f64 = 0.05;

/// How many of some scenes a solver got right.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Tally {
    /// Those that were tried.
    pub scenes: usize,
    /// The share of them that it got right, without the ill-conditioned ones.
    pub found: f64,
    /// With 95% confidence, the true share is no less. A record of the first release lacks it.
    #[serde(default)]
    pub at_least: f64,
    /// Scenes that were missed, but whose inputs do not determine the truth: their condition number is over 1e8.
    #[serde(default, skip_serializing_if = "is_zero")]
    pub ill_conditioned: usize,
}

/// The tally on one of the spec's `scenes`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct FamilyTally {
    pub name: String,
    #[serde(flatten)]
    pub tally: Tally,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Accuracy {
    /// Scenes of the sample on which the truth was found.
    #[serde(flatten)]
    pub sample: Tally,
    /// The base-10 logarithm of their median error, to one decimal.
    pub median_log10_error: f64,
    /// Scenes of the sample on which the solutions were all the real roots and no others.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub all_roots: Option<Tally>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub families: Vec<FamilyTally>,
    /// Scenes of the sample with round numbers for its random ones, on which no regular root was missed.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub round_numbers: Option<Tally>,
    /// For an action matrix, on the sample.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub retries: Option<RetryShares>,
    /// Whether there are more equations than unknowns, and the sample's roots vanish when its inputs get noise.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub needs_exact_inputs: bool,
}

/// The shares of some scenes that failed the check.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct RetryShares {
    /// At the first attempt.
    pub retried: f64,
    /// At every attempt in the working precision.
    pub double_double: f64,
    /// At every attempt.
    pub rescued: f64,
}

/// What a tally counts.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Counted<'a> {
    Sample,
    AllRoots,
    Family(&'a str),
    RoundNumbers,
}

impl fmt::Display for Counted<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Counted::Sample => write!(f, "the truth"),
            Counted::AllRoots => write!(f, "every real root"),
            Counted::Family(name) => write!(f, "the truth of `{name}`"),
            Counted::RoundNumbers => write!(f, "the regular roots of round instances"),
        }
    }
}

impl RetryShares {
    pub fn new(Retries { retried, extended, rescued }: Retries, scenes: usize) -> Self {
        let [retried, double_double, rescued] = [retried, extended, rescued]
            .map(|count| (count as f64 / scenes as f64 * 1e4).round() / 1e4);
        Self { retried, double_double, rescued }
    }
}

fn is_zero(count: &usize) -> bool {
    *count == 0
}

impl Tally {
    /// Of `scenes`, this many were `missed`, and this many more are `ill_conditioned`. One scene stands for a spec
    /// that has no others, so it leaves no doubt.
    pub fn new(scenes: usize, missed: usize, ill_conditioned: usize) -> Self {
        let judged = scenes - ill_conditioned;
        let found = if judged == 0 { 1.0 } else { (judged - missed) as f64 / judged as f64 };
        let at_least = if scenes == 1 { found } else { lower_bound(judged, missed) };
        // Rounded down, so that a miss never shows as 100%.
        let [found, at_least] = [found, at_least].map(|share| (share * 1e4 + 1e-9).floor() / 1e4);
        Self { scenes, found, at_least, ill_conditioned }
    }
}

/// Clopper and Pearson's: the rate of success at which so few misses would be a rare event.
fn lower_bound(trials: usize, missed: usize) -> f64 {
    let chance_of_so_few = |rate: f64| {
        let mut log_term = trials as f64 * libm::log(rate);
        let terms = (0..=missed).map(|misses| {
            let term = libm::exp(log_term);
            log_term +=
                libm::log((trials - misses) as f64 / (misses + 1) as f64 * (1.0 - rate) / rate);
            term
        });
        terms.sum::<f64>()
    };
    let (mut low, mut high) = (0.0_f64, 1.0);
    for _ in 0..30 {
        let middle = low.midpoint(high);
        (low, high) = if chance_of_so_few(middle) < RISK { (middle, high) } else { (low, middle) };
    }
    low
}

/// A share, with no more digits than it has.
pub fn percent(share: f64) -> String {
    format!("{}%", (share * 1e4).round() / 100.0)
}

impl fmt::Display for Tally {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.scenes == 1 {
            return write!(f, "{} of the one scene", percent(self.found));
        }
        let judged = self.scenes - self.ill_conditioned.min(self.scenes);
        // Decimals would suggest more than a few scenes can show.
        let found =
            if judged < 1000 { percent(self.found) } else { format!("{:.2}%", 100.0 * self.found) };
        write!(f, "{found} of {judged} scenes, at least {}", percent(self.at_least))?;
        if f.alternate() {
            write!(f, " with 95% confidence")?;
        }
        match self.ill_conditioned {
            0 => Ok(()),
            count => write!(f, " ({count} more are ill-conditioned)"),
        }
    }
}

impl fmt::Display for Accuracy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "found {:#}; median error {:.0e}",
            self.sample,
            libm::exp10(self.median_log10_error)
        )
    }
}

impl Accuracy {
    /// Of these errors on the sample alone.
    pub fn of(errors: &[f64]) -> Self {
        let mut sorted = errors.to_vec();
        sorted.order_by(f64::total_cmp);
        let median = sorted[sorted.len() / 2].clamp(1e-17, 1.0);
        let missed = errors.iter().filter(|&&error| error >= minsolve_core::Scene::FOUND).count();
        let median_log10_error = (libm::log10(median) * 10.0).round() / 10.0;
        Self {
            sample: Tally::new(errors.len(), missed, 0),
            median_log10_error,
            all_roots: None,
            families: Vec::new(),
            round_numbers: None,
            retries: None,
            needs_exact_inputs: false,
        }
    }

    /// The first of the families with the least share found.
    pub fn worst_family(&self) -> Option<&FamilyTally> {
        self.families.iter().min_by(|a, b| a.tally.found.total_cmp(&b.tally.found))
    }

    /// The least share of any tally of random scenes.
    pub fn least_found(&self) -> f64 {
        let random = self.tallies().filter(|entry| entry.0 != Counted::RoundNumbers);
        random.map(|(_, tally)| tally.found).fold(1.0, f64::min)
    }

    /// Each tally, with what it counts.
    pub fn tallies(&self) -> impl Iterator<Item = (Counted<'_>, Tally)> {
        let all_roots = self.all_roots.map(|tally| (Counted::AllRoots, tally));
        let families =
            self.families.iter().map(|family| (Counted::Family(&family.name), family.tally));
        let round_numbers = self.round_numbers.map(|tally| (Counted::RoundNumbers, tally));
        std::iter::once((Counted::Sample, self.sample))
            .chain(all_roots)
            .chain(families)
            .chain(round_numbers)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bounds_are_the_tabulated_ones() {
        // With no miss the bound is the root of the risk. The others are quantiles of the beta distribution.
        assert_eq!(Tally::new(32, 0, 0).at_least, (0.05_f64.powf(1.0 / 32.0) * 1e4).floor() / 1e4);
        assert_eq!(Tally::new(10, 1, 0).at_least, 0.6058);
        assert_eq!(Tally::new(110, 5, 10).at_least, 0.8977);
        assert_eq!(Tally::new(10, 10, 0).at_least, 0.0);
        assert_eq!(
            Tally::new(100_000, 1, 0).to_string(),
            "99.99% of 100000 scenes, at least 99.99%"
        );
    }
}
