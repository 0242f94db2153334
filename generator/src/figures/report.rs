//! The figures in words: for `analyze`, as warnings, and as changes from a record.

use super::accuracy::percent;
use super::{Figures, Size};

/// A solver that finds a smaller share of any kind of scene is not reliable.
const RELIABLE: f64 = 0.99;
/// Every real root includes far and ill-conditioned ones, which hardly matter; so a smaller share will do there.
const RELIABLE_FOR_ALL_ROOTS: f64 = 0.95;

/// A figure that differs from the one on record.
pub struct Change {
    /// Its name, with old and new.
    pub text: String,
    pub is_regression: bool,
}

impl Figures {
    /// Whether it was measured to find its scenes.
    pub fn is_reliable(&self) -> bool {
        self.shortfalls().next().is_none()
    }

    /// Reasons not to rely on the solver; one sentence each.
    pub fn warnings(&self) -> Vec<String> {
        self.omissions.iter().cloned().chain(self.shortfalls()).collect()
    }

    fn shortfalls(&self) -> impl Iterator<Item = String> {
        let all_roots = self.accuracy.all_roots.is_some();
        self.accuracy.tallies().enumerate().filter_map(move |(index, (what, tally))| {
            let least = if all_roots && index == 1 { RELIABLE_FOR_ALL_ROOTS } else { RELIABLE };
            if tally.found < least {
                return Some(format!("it is not reliable: it finds {what} on {tally}"));
            }
            let (ill, scenes) = (tally.ill_conditioned, tally.scenes);
            (index == 0 && 2 * ill > scenes).then(|| {
                format!("the inputs do not determine the truth on {ill} of {scenes} scenes")
            })
        })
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
        lines.push(("operations", self.operations.to_string()));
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
        let [before, now] = [old, self].map(|figures| figures.omissions.len());
        compare("kinds of roots left out", before.to_string(), now.to_string(), now > before);
        changes
    }
}
