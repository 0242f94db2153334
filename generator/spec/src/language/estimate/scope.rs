//! What names stand for in the section: one measurement, the model, and its own `let`.

use minsolve_core::estimate::internal::Draw;

use super::{MAX_ENTRIES, MAX_MEASUREMENT};
use crate::error::Result;
use crate::graph::{
    Argument, Estimation, Field, Fitted, MeasurementKind, Node, Op, SampleSource, ValueKind,
    flatten, ranges,
};
use crate::language::array::{Array, describe};
use crate::language::evaluate::{Binding, Evaluator};
use crate::spec::{EstimateSection, Word};

impl<'a> Evaluator<'a> {
    /// Gives `name` a new meaning, also within the functions that see it.
    fn rebind(&mut self, name: &'a Word, binding: Binding<'a>) -> Result<()> {
        match self.globals.get_mut(name.text.as_str()) {
            Some(entry) => entry.1 = binding,
            None => self.bind(name, binding)?,
        }
        Ok(())
    }

    pub(super) fn bind_data(
        &mut self,
        section: &'a EstimateSection,
        inputs: &[Field],
        estimation: &mut Estimation,
    ) -> Result<MeasurementKind> {
        let (mut sample_size, mut axes) = (0, vec![None; inputs.len()]);
        for entry in &section.data {
            let (name, field) = (&entry.name, self.find(&entry.name, inputs, "an input")?);
            let Some(&count) = field.shape.get(entry.axis) else {
                let (shape, axis) = (describe(&field.shape), entry.axis);
                let message = format!("`{}` is {shape}, which has no axis {axis}", name.text);
                return self.refuse(name, message, "list only the inputs that hold measurements");
            };
            if ![0, count].contains(&sample_size) {
                let (first, size) = (&section.data[0].name.text, sample_size);
                let message =
                    format!("`{}` has {count} measurements, but `{first}` has {size}", name.text);
                return self.refuse(
                    name,
                    message,
                    "write `name: 1` if they run along the second axis",
                );
            }
            sample_size = count;
            if axes[position(inputs, name)].replace(entry.axis).is_some() {
                return self.refuse(
                    name,
                    format!("duplicate name `{}`", name.text),
                    "list it once",
                );
            }
        }
        let (mut kind, mut rows) = (MeasurementKind::default(), vec![Vec::new(); sample_size]);
        for (field, axis) in inputs.iter().zip(axes) {
            let Some((entry, at)) =
                section.data.iter().find(|entry| entry.name.text == field.name).zip(axis)
            else {
                estimation.inputs.push(Argument { field: field.clone(), axis });
                continue;
            };
            let (mut shape, first) = (field.shape.clone(), estimation.measured().len());
            shape.remove(at);
            for (index, piece) in field.nodes.chunks(shape[at..].iter().product()).enumerate() {
                rows[index % sample_size].extend(piece);
            }
            let row = Array::build(shape, |index| self.builder.graph.slot(first + index))?;
            if first + row.nodes.len() > MAX_MEASUREMENT {
                let message =
                    format!("a measurement is past the limit of {MAX_MEASUREMENT} numbers");
                return self.refuse(&entry.name, message, "state a smaller problem");
            }
            kind.inputs.push(estimation.inputs.len());
            estimation.inputs.push(Argument {
                field: Field { doc: field.doc.clone(), ..row.field(&field.name) },
                axis,
            });
            self.rebind(&entry.name, Binding::Value(row))?;
        }
        let draws = vec![Draw { kind: 0, count: sample_size, is_grouped: false }];
        estimation.samples.push(SampleSource {
            draws,
            rows: rows.concat(),
            instance: flatten(inputs),
            reads: kind.inputs.clone(),
            model_at: Vec::new(),
        });
        Ok(kind)
    }

    pub(super) fn bind_model(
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
            if estimation.model.iter().any(|fitted| fitted.name == name.text) {
                return self.refuse(
                    name,
                    format!("duplicate name `{}`", name.text),
                    "list it once",
                );
            }
            let (graph, first) = (&mut self.builder.graph, estimation.measured().len() + used);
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
            estimation.samples[0]
                .model_at
                .extend(ranges(returns).nth(position(returns, name)).map(|(_, range)| range.start));
            estimation.model.push(Fitted {
                name: name.text.clone(),
                kind,
                entries: value.nodes.clone(),
            });
            self.rebind(name, Binding::Value(value))?;
        }
        Ok(())
    }

    /// Brings the section's `let` into scope, and gives what the returned values then stand for.
    pub(super) fn estimate_lets(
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
}

/// Of a field that is known to be there.
fn position(fields: &[Field], name: &Word) -> usize {
    fields.iter().take_while(|field| field.name != name.text).count()
}
