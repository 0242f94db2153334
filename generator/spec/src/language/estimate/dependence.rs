//! Restates the section's formulas in the model and one measurement, and refuses those that depend on
//! anything else, or on too little.

use crate::error::Result;
use crate::graph::{Estimation, MeasurementKind, Node};
use crate::language::evaluate::{Binding, Evaluator};
use crate::spec::{Formula, ModelEntry};

impl Evaluator<'_> {
    /// The nodes of all `formulas` in terms of the model and one measurement.
    pub(super) fn resolve(
        &self,
        estimation: &mut Estimation,
        formulas: &[Formula],
        nodes: Vec<Vec<Node>>,
        needs_derivatives: bool,
    ) -> Result<Vec<Node>> {
        let mut all = Vec::new();
        for (Formula { source, .. }, nodes) in formulas.iter().zip(nodes) {
            let Some(nodes) = estimation.in_terms_of_model(&nodes) else {
                let mut names = source.text.split(|c: char| !c.is_alphanumeric() && c != '_');
                let culprit = names.find(|name| match self.globals.get(name) {
                    Some((_, Binding::Value(value))) => {
                        estimation.in_terms_of_model(&value.nodes).is_none()
                    }
                    _ => false,
                });
                let what = culprit.map_or("this".to_owned(), |name| format!("`{name}`"));
                return self.refuse(
                    source,
                    format!("{what} does not follow from the model and one measurement"),
                    "list it in `model`, or define it from the model in the `let` of `estimate`",
                );
            };
            if needs_derivatives && !estimation.is_differentiable(&nodes) {
                let message =
                    "cannot differentiate through `solve`, `inv` or `nullspace`".to_owned();
                return self.refuse(source, message, "write the inverse with `adj` and `det`");
            }
            all.extend(nodes);
        }
        Ok(all)
    }

    /// Adds a kind of measurement with this `residual` and these conditions, each as its formulas and their nodes.
    pub(super) fn add_kind(
        &self,
        estimation: &mut Estimation,
        mut kind: MeasurementKind,
        (residual, entries): (&[Formula], Vec<Vec<Node>>),
        (keep, margins): (&[Formula], Vec<Vec<Node>>),
    ) -> Result<()> {
        kind.residual = self.resolve(estimation, residual, entries, true)?;
        kind.margins = self.resolve(estimation, keep, margins, false)?;
        if !estimation.uses(&kind.residual, &estimation.measurement(&kind)) {
            let message = "the residual does not depend on the measurement".to_owned();
            return self.refuse(&residual[0].source, message, "use the inputs in `data`");
        }
        estimation.kinds.push(kind);
        Ok(())
    }

    pub(super) fn check_model(
        &self,
        model: &[ModelEntry],
        equations: &[Formula],
        estimation: &Estimation,
    ) -> Result<()> {
        if estimation.uses(&estimation.equations, &estimation.measured()) {
            let message = "an equation of the model depends on a measurement".to_owned();
            return self.refuse(&equations[0].source, message, "move it to `residual`");
        }
        let fitting: Vec<Node> = estimation
            .kinds
            .iter()
            .flat_map(|kind| &kind.residual)
            .chain(&estimation.equations)
            .copied()
            .collect();
        match model.iter().zip(&estimation.model).find(|(_, f)| !estimation.uses(&fitting, &f.entries)) {
            Some((entry, _)) => self.refuse(
                &entry.name,
                format!("the residual does not depend on `{}`", entry.name.text),
                "leave it out of `model`; a returned value that follows from the model is still returned",
            ),
            None => Ok(()),
        }
    }
}
