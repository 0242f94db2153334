//! The hash that ties a stored plan to its spec. Records and start systems hold it, so it must never change.

use twox_hash::XxHash64;

use super::{Declaration, Definition, Formula, Spec, ValueKind};

impl Spec {
    pub fn text_hash(&self) -> u64 {
        XxHash64::oneshot(0, self.document.text.as_bytes())
    }

    /// Covers the text that a plan depends on, without its white space. The name, the documentation,
    /// comments, `outputs`, `keep` and `returns` can change without a new search.
    pub fn hash(&self) -> u64 {
        let formula =
            |formula: &Formula| formula.source.text.split_whitespace().collect::<String>();
        let declaration = |entry: &Declaration| {
            let extents: Vec<String> = entry.shape.iter().map(usize::to_string).collect();
            let kind = match entry.kind {
                ValueKind::Free => "",
                kind => kind.name(),
            };
            format!("{}:{kind}{}", entry.name.text, extents.join(","))
        };
        let definition = |entry: &Definition| {
            let parameters = entry.parameters.as_deref().unwrap_or_default().join(",");
            format!("{}({parameters}):{}", entry.name.text, formula(&entry.formula))
        };
        let mut sections: Vec<Vec<String>> = vec![
            vec![self.backend.to_string()],
            self.inputs.iter().map(declaration).collect(),
            self.unknowns.iter().map(declaration).collect(),
            self.lets.iter().map(definition).collect(),
            self.equations.iter().map(formula).collect(),
            self.nonzero.iter().map(formula).collect(),
            self.sample.iter().flatten().map(definition).collect(),
        ];
        sections.extend(self.symmetries.iter().map(|map| map.iter().map(definition).collect()));
        sections
            .extend(self.families.iter().map(|f| f.definitions.iter().map(definition).collect()));
        sections
            .extend(self.imports.iter().map(|i| i.definitions.iter().map(definition).collect()));
        sections.extend(self.sizes.iter().map(|s| vec![format!("{}={}", s.name.text, s.value)]));
        sections.extend(self.fit.iter().map(|word| vec![word.text.clone()]));
        let lines: Vec<String> = sections.iter().map(|entries| entries.join(";")).collect();
        XxHash64::oneshot(0, lines.join("\n").as_bytes())
    }
}
