//! The figures in words: for `analyze`, as warnings, and as changes from a record.

use super::accuracy::{Counted, RetryShares, Tally, percent};
use super::cost::shortfall;
use super::{Figures, Size};
use crate::graph::Backend;

/// It is worth a warning if a larger share of the sample or of a family is ill-conditioned, and so not judged.
const FEW_SET_ASIDE: f64 = 0.01;

const EXACT_INPUTS: &str = "it has more equations than unknowns, so noisy data has no root; \
    `spare: fit` fits the spare equations by least squares";

/// A figure that differs from the one on record.
pub struct Change {
    /// Its name, with old and new.
    pub text: String,
    pub is_regression: bool,
}

impl Figures {
    /// Reasons not to rely on the solver; one sentence each.
    pub fn warnings(&self) -> Vec<String> {
        let mut warnings = self.omissions.clone();
        warnings.extend(self.accuracy.needs_exact_inputs.then(|| EXACT_INPUTS.to_owned()));
        for (counted, tally @ Tally { scenes, ill_conditioned: ill, .. }) in self.accuracy.tallies()
        {
            if shortfall(counted, tally) > 0.0 {
                warnings.push(format!("it is not reliable: it finds {counted} on {tally}"));
            } else if counted != Counted::RoundNumbers && ill as f64 > FEW_SET_ASIDE * scenes as f64
            {
                warnings.push(format!("the inputs do not determine {counted} on {ill} of {scenes} scenes, which were missed and set aside"));
            }
        }
        warnings
    }

    /// What `analyze` prints after the count.
    pub fn report(&self) -> Vec<String> {
        let mut lines = vec![("back end", format!("{}, because {}", self.backend, self.reason))];
        lines.extend(self.template.map(|size| ("template", size.to_string())));
        // A pre-reduced template can ship and be smaller than any that is recorded as the smallest.
        let area = |size: Size| size.rows * size.cols;
        let smaller = self.smallest.filter(|&size| Some(area(size)) < self.template.map(area));
        let finds = smaller
            .and_then(|size| size.found)
            .map(|share| format!(" (finds {})", percent(share)))
            .unwrap_or_default();
        lines.extend(
            smaller.map(|size| ("smallest", format!("{size}{finds}, but slower or less accurate"))),
        );
        lines.extend(self.paths.map(|paths| ("paths", paths.to_string())));
        lines.extend(self.evidence.clone().map(|evidence| ("evidence", evidence)));
        let unit = if self.backend == Backend::Homotopy {
            " in one Newton step on one path; a path takes some hundred steps"
        } else {
            ""
        };
        lines.push(("operations", format!("{}{unit}", self.operations)));
        lines.push(("accuracy", self.accuracy.to_string()));
        lines.extend(
            self.accuracy
                .all_roots
                .map(|tally| ("real roots", format!("all, and no others, on {tally}"))),
        );
        let families = self.accuracy.families.iter().enumerate();
        lines.extend(families.map(|(index, f)| {
            (if index == 0 { "scenes" } else { "" }, format!("{}: {}", f.name, f.tally))
        }));
        lines.extend(
            self.accuracy
                .round_numbers
                .map(|tally| ("round input", format!("every regular root on {tally}"))),
        );
        lines.extend(self.accuracy.retries.map(|RetryShares { retried, rescued, .. }| {
            (
                "retries",
                format!(
                    "{} of the sample's scenes, and {} need the fallback",
                    percent(retried),
                    percent(rescued)
                ),
            )
        }));
        lines.extend(self.warnings().into_iter().map(|warning| ("warning", warning)));
        lines.into_iter().map(|(label, text)| format!("  {label:11} {text}")).collect()
    }

    /// Each figure that differs from the `old` one.
    pub fn changes_from(&self, old: &Figures) -> Vec<Change> {
        let mut changes = Vec::new();
        let mut compare = |what: &str, old: String, new: String, is_regression: bool| {
            if old != new {
                changes.push(Change { text: format!("{what}: {old} -> {new}"), is_regression });
            }
        };
        compare("solutions", old.solutions.to_string(), self.solutions.to_string(), true);
        compare("back end", old.backend.to_string(), self.backend.to_string(), true);
        for (what, old, new) in [
            ("template", old.template, self.template),
            ("smallest template with a basis", old.smallest_basis, self.smallest_basis),
            ("smallest template", old.smallest, self.smallest),
        ] {
            if let (Some(old), Some(new)) = (old, new) {
                compare(
                    what,
                    old.to_string(),
                    new.to_string(),
                    new.rows > old.rows || new.cols > old.cols,
                );
            }
        }
        compare(
            "operations",
            old.operations.to_string(),
            self.operations.to_string(),
            self.operations > old.operations,
        );
        for (what, new) in self.accuracy.tallies() {
            if let Some((_, old)) = old.accuracy.tallies().find(|entry| entry.0 == what) {
                compare(
                    &format!("finding {what}"),
                    percent(old.found),
                    percent(new.found),
                    new.found < old.found,
                );
            }
        }
        if let (Some(old), Some(new)) = (old.accuracy.retries, self.accuracy.retries) {
            for (what, old, new) in [
                ("scenes retried", old.retried, new.retried),
                ("scenes in double-double", old.double_double, new.double_double),
                ("scenes that need the fallback", old.rescued, new.rescued),
            ] {
                compare(what, percent(old), percent(new), new > old);
            }
        }
        let [before, now] = [old, self].map(|figures| figures.omissions.len());
        compare("kinds of roots left out", before.to_string(), now.to_string(), now > before);
        changes
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::figures::{Accuracy, ExactCount};

    #[test]
    fn a_miss_on_round_instances_is_a_warning_but_leaves_a_solver_reliable() {
        let figures = |missed| {
            let accuracy = Accuracy {
                round_numbers: Some(Tally::new(400, missed, 200)),
                ..Accuracy::of(&[0.0])
            };
            Figures::new(
                ExactCount { solutions: 2, distinct: 2 },
                Backend::ActionMatrix,
                1,
                accuracy,
            )
        };
        assert!(figures(0).warnings().is_empty() && figures(10).is_reliable());
        assert!(figures(10).warnings()[0].contains("round instances on 95% of 200 scenes"));
    }
}
