//! Evaluates a spec's `estimate` section.
//!
//! There a data input stands for one measurement, and a fitted value for the model's. Any other name keeps
//! its expression, with the fitted values within it replaced: so `E: skew(t) * R` follows `R` and `t`.

use rustc_hash::FxHashMap;

use super::Builder;
use super::array::{Array, describe};
use super::evaluate::{Binding, Evaluator, Frame};
use crate::error::Result;
use crate::graph::estimation::Fitted;
use crate::graph::{Estimation, Field, Graph, Node, Op, Rational};
use crate::spec::syntax::Relation;
use crate::spec::{EstimateSection, Formula, ValueKind, Word};

/// Entries of a model, of a residual, and of a model's equations. A fit's time grows with their product.
const MAX_ENTRIES: usize = 64;
/// Numbers in one measurement.
const MAX_MEASUREMENT: usize = 256;

impl<'a> Evaluator<'a> {
    /// The inputs, the unknowns, `let` and `outputs` are in scope. The scope may be left changed.
    pub(super) fn estimation(
        &mut self,
        section: &'a EstimateSection,
        inputs: &[Field],
        returns: &[Field],
    ) -> Result<Estimation> {
        let (graph, unknown_len) = (self.builder.graph.clone(), self.builder.unknown_len);
        let turns = self.builder.turns.clone();
        let own = Builder { graph, unknown_len, turns, ..Builder::new(self.builder.budget) };
        let before = std::mem::replace(&mut self.builder, own);
        let places = (self.culprits.clone(), self.division_places.clone());
        let mut estimation = Estimation {
            graph: Graph::default(),
            sample_size: 0,
            axes: vec![None; inputs.len()],
            shared: Vec::new(),
            measurement: Vec::new(),
            model: Vec::new(),
            returns: Vec::new(),
            residual: Vec::new(),
            kept: Node::ONE,
            equations: Vec::new(),
            ties: Vec::new(),
            replacements: FxHashMap::default(),
        };
        self.bind_data(section, inputs, &mut estimation)?;
        self.bind_model(section, returns, &mut estimation)?;
        let returned = self.estimate_lets(section, returns)?;
        let residual = self.each_entry(&section.residual, Self::residual_entries)?;
        let conditions = self.each_entry(&section.keep, Self::margins)?;
        let equations = self.each_entry(&section.equations, Self::equation_entries)?;
        estimation.graph = std::mem::replace(&mut self.builder, before).graph;
        (self.culprits, self.division_places) = places;

        estimation.residual = self.resolve(&mut estimation, &section.residual, residual, true)?;
        estimation.equations =
            self.resolve(&mut estimation, &section.equations, equations, true)?;
        for margin in self.resolve(&mut estimation, &section.keep, conditions, false)? {
            estimation.kept = match estimation.kept {
                Node::ONE => margin,
                so_far => estimation.graph.select(margin, so_far, Node::ZERO),
            };
        }
        for nodes in returned {
            let nodes = estimation.in_terms_of_model(&nodes);
            let nodes = nodes.filter(|nodes| !estimation.uses(nodes, &estimation.measurement));
            estimation.returns.push(nodes);
        }
        self.check_dependence(section, &estimation)?;
        Ok(estimation)
    }

    /// Gives `name` a new meaning, also within the functions that see it.
    fn rebind(&mut self, name: &'a Word, binding: Binding<'a>) -> Result<()> {
        match self.globals.get_mut(name.text.as_str()) {
            Some(entry) => entry.1 = binding,
            None => self.bind(name, binding)?,
        }
        Ok(())
    }

    fn bind_data(
        &mut self,
        section: &'a EstimateSection,
        inputs: &[Field],
        estimation: &mut Estimation,
    ) -> Result<()> {
        for entry in &section.data {
            let (name, field) = (&entry.name, self.find(&entry.name, inputs, "an input")?);
            let Some(&count) = field.shape.get(entry.axis) else {
                let (shape, axis) = (describe(&field.shape), entry.axis);
                let message = format!("`{}` is {shape}, which has no axis {axis}", name.text);
                return self.refuse(name, message, "list only the inputs that hold measurements");
            };
            if ![0, count].contains(&estimation.sample_size) {
                let (first, size) = (&section.data[0].name.text, estimation.sample_size);
                let message =
                    format!("`{}` has {count} measurements, but `{first}` has {size}", name.text);
                return self.refuse(
                    name,
                    message,
                    "write `name: 1` if they run along the second axis",
                );
            }
            estimation.sample_size = count;
            if estimation.axes[position(inputs, name)].replace(entry.axis).is_some() {
                return self.refuse(
                    name,
                    format!("duplicate name `{}`", name.text),
                    "list it once",
                );
            }
        }
        for field in inputs {
            let Some(entry) = section.data.iter().find(|entry| entry.name.text == field.name)
            else {
                estimation.shared.extend(&field.nodes);
                continue;
            };
            let (mut shape, first) = (field.shape.clone(), estimation.measurement.len());
            shape.remove(entry.axis);
            let row = Array::build(shape, |index| self.builder.graph.slot(first + index))?;
            estimation.measurement.extend(&row.nodes);
            if estimation.measurement.len() > MAX_MEASUREMENT {
                let message =
                    format!("a measurement is past the limit of {MAX_MEASUREMENT} numbers");
                return self.refuse(&entry.name, message, "state a smaller problem");
            }
            self.rebind(&entry.name, Binding::Value(row))?;
        }
        Ok(())
    }

    fn bind_model(
        &mut self,
        section: &'a EstimateSection,
        returns: &[Field],
        estimation: &mut Estimation,
    ) -> Result<()> {
        let mut used = 0;
        for entry in &section.model {
            let (name, kind) = (&entry.name, entry.kind);
            let field = self.find(name, returns, "a returned value")?;
            // One kind can stand for a stack of rotations, or for an array of unit norm.
            let is_stack = kind == ValueKind::Rotation && field.shape.ends_with(&entry.shape);
            if !is_stack && (kind != ValueKind::Direction || entry.shape != [field.nodes.len()]) {
                self.check_shape(name, &entry.shape, &field.shape)?;
            }
            let index = position(returns, name);
            if estimation.model.iter().any(|fitted| fitted.field == index) {
                return self.refuse(
                    name,
                    format!("duplicate name `{}`", name.text),
                    "list it once",
                );
            }
            let (graph, first) = (&mut self.builder.graph, estimation.measurement.len() + used);
            used += field.nodes.len();
            if used > MAX_ENTRIES {
                let message = format!("the model is past the limit of {MAX_ENTRIES} numbers");
                return self.refuse(name, message, "fit fewer values");
            }
            let value = Array::build(field.shape.clone(), |index| graph.slot(first + index))?;
            for (&returned, &slot) in field.nodes.iter().zip(&value.nodes) {
                // The graph keeps signs outermost.
                let (size, signed) = match graph.op(returned) {
                    Op::Neg(size) => (size, graph.neg(slot)),
                    _ => (returned, slot),
                };
                match estimation.replacements.get(&size) {
                    Some(&earlier) => estimation.ties.push(graph.sub(signed, earlier)),
                    None if !graph.has_unknowns(size) => {
                        estimation.ties.push(graph.sub(signed, size))
                    }
                    None => drop(estimation.replacements.insert(size, signed)),
                }
            }
            // An unknown angle stands in other expressions by its cosine and sine.
            for (returned, &slot) in field.nodes.iter().zip(&value.nodes) {
                if let Some(&known) = self.builder.turns.get(returned)
                    && matches!(self.builder.graph.op(known.cos), Op::Unknown(_))
                    && matches!(self.builder.graph.op(known.sin), Op::Unknown(_))
                {
                    let own = self.builder.turn(slot);
                    estimation.replacements.extend([(known.cos, own.cos), (known.sin, own.sin)]);
                }
            }
            estimation.model.push(Fitted { field: index, kind, entries: value.nodes.clone() });
            self.rebind(name, Binding::Value(value))?;
        }
        Ok(())
    }

    /// Brings the section's `let` into scope, and gives what the returned values then stand for.
    fn estimate_lets(
        &mut self,
        section: &'a EstimateSection,
        returns: &[Field],
    ) -> Result<Vec<Vec<Node>>> {
        for definition in &section.lets {
            let name = &definition.name;
            let mut taken =
                section.data.iter().map(|e| &e.name).chain(section.model.iter().map(|e| &e.name));
            if taken.any(|other| other.text == name.text) {
                return self.refuse(
                    name,
                    format!("duplicate name `{}`", name.text),
                    "rename this one",
                );
            }
            let binding = match definition.parameters {
                Some(_) => Binding::Function(definition),
                None => Binding::Value(self.value(&definition.formula)?),
            };
            if let (Binding::Value(value), Some(field)) =
                (&binding, returns.iter().find(|field| field.name == name.text))
            {
                self.check_shape(name, &value.shape, &field.shape)?;
            }
            self.globals.remove(name.text.as_str());
            self.bind(name, binding)?;
        }
        let meaning = |field: &Field| match self.globals.get(field.name.as_str()) {
            Some((_, Binding::Value(value))) => value.nodes.clone(),
            _ => field.nodes.clone(),
        };
        Ok(returns.iter().map(meaning).collect())
    }

    /// For each formula, the nodes that `entries` makes of it, over all its clauses.
    fn each_entry(
        &mut self,
        formulas: &'a [Formula],
        entries: fn(&mut Self, &'a Formula, &mut Frame<'a>) -> Result<Vec<Node>>,
    ) -> Result<Vec<Vec<Node>>> {
        let (mut all, mut count) = (Vec::new(), 0);
        for formula in formulas {
            let mut nodes = Vec::new();
            self.each(&formula.item.clauses, &mut Frame::of(formula), &mut |this, frame| {
                nodes.extend(entries(this, formula, frame)?);
                if count + nodes.len() > MAX_ENTRIES {
                    let message = format!("past the limit of {MAX_ENTRIES} entries");
                    return this.refuse(&formula.source, message, "leave out the redundant ones");
                }
                Ok(())
            })?;
            count += nodes.len();
            all.push(nodes);
        }
        Ok(all)
    }

    fn residual_entries(
        &mut self,
        formula: &'a Formula,
        frame: &mut Frame<'a>,
    ) -> Result<Vec<Node>> {
        Ok(self.expr(&formula.item.expr, frame)?.nodes)
    }

    fn equation_entries(
        &mut self,
        formula: &'a Formula,
        frame: &mut Frame<'a>,
    ) -> Result<Vec<Node>> {
        match self.comparison(&formula.item.expr, frame)? {
            Some((gap, Relation::Equal)) => Ok(gap.nodes),
            Some(_) => {
                let message = "this comparison does not belong here".to_owned();
                self.refuse(
                    &formula.source,
                    message,
                    "`equations` take `=`, and `keep` inequalities",
                )
            }
            None => self.residual_entries(formula, frame),
        }
    }

    /// Numbers that are positive where the conditions hold. One that is not strict gets a tiny margin.
    fn margins(&mut self, formula: &'a Formula, frame: &mut Frame<'a>) -> Result<Vec<Node>> {
        let (conditions, _) = self.conditions(&formula.item.expr, frame)?;
        let graph = &mut self.builder.graph;
        let tiny = graph.constant(Rational::new(1, i128::MAX));
        let margins =
            conditions.iter().map(|c| if c.strict { c.value } else { graph.add(c.value, tiny) });
        Ok(margins.collect())
    }

    /// The nodes of all `formulas` in terms of the model and one measurement.
    fn resolve(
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

    fn check_dependence(&self, section: &EstimateSection, estimation: &Estimation) -> Result<()> {
        let Estimation { residual, equations, measurement, .. } = estimation;
        if !estimation.uses(residual, measurement) {
            let message = "the residual does not depend on the measurement".to_owned();
            return self.refuse(&section.residual[0].source, message, "use the inputs in `data`");
        }
        if estimation.uses(equations, measurement) {
            let message = "an equation of the model depends on a measurement".to_owned();
            return self.refuse(&section.equations[0].source, message, "move it to `residual`");
        }
        let fitting = [&residual[..], equations].concat();
        match section.model.iter().zip(&estimation.model).find(|(_, f)| !estimation.uses(&fitting, &f.entries)) {
            Some((entry, _)) => self.refuse(
                &entry.name,
                format!("the residual does not depend on `{}`", entry.name.text),
                "leave it out of `model`; a returned value that follows from the model is still returned",
            ),
            None => Ok(()),
        }
    }
}

/// Of a field that is known to be there.
fn position(fields: &[Field], name: &Word) -> usize {
    fields.iter().take_while(|field| field.name != name.text).count()
}
