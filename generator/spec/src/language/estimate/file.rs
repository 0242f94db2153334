//! Evaluates an estimator file.
//!
//! In a kind's formulas a datum stands for one measurement, and in a solver's `inputs` for the drawn rows.

use minsolve_core::estimate::internal::Draw;

use super::{MAX_ENTRIES, MAX_MEASUREMENT};
use crate::budget::Budget;
use crate::error::Result;
use crate::graph::{
    Argument, Estimation, EstimatorFile, Field, Fitted, MeasurementKind, Node, Problem,
    SampleSource, flatten, ranges,
};
use crate::language::array::{Array, describe};
use crate::language::evaluate::{Binding, Evaluator};
use crate::spec::{Declaration, DrawEntry, EstimatorSpec, KindEntry, SolverEntry, Word, suggest};

/// Evaluates `spec`, whose solvers have these `problems`.
pub fn build_estimator(
    spec: &EstimatorSpec,
    problems: Vec<Problem>,
    budget: &Budget,
) -> Result<EstimatorFile> {
    let mut file = File {
        scope: Evaluator::new(&spec.document, budget),
        spec,
        estimation: Estimation::default(),
        slots: 0,
    };
    for import in &spec.imports {
        file.scope.define_all(&import.definitions)?;
    }
    let shared = spec
        .shared
        .iter()
        .map(|entry| file.bind_new(&entry.name, &entry.shape))
        .collect::<Result<Vec<_>>>()?;
    file.model()?;
    let common = file.scope.globals.clone();
    for kind in &spec.kinds {
        file.kind(kind)?;
        file.scope.globals.clone_from(&common);
    }
    for (solver, problem) in spec.solvers.iter().zip(&problems) {
        file.solver(solver, problem)?;
        file.scope.globals.clone_from(&common);
    }
    let File { scope, mut estimation, .. } = file;
    estimation.inputs.extend(shared.into_iter().map(|field| Argument { field, axis: None }));
    let mut inputs: Vec<Field> =
        estimation.inputs.iter().map(|input| input.field.clone()).collect();
    scope.describe(&spec.descriptions, &mut inputs, &mut estimation.fields)?;
    estimation.inputs.iter_mut().zip(inputs).for_each(|(input, field)| input.field = field);
    scope.check_model(&spec.model, &spec.equations, &estimation)?;
    Ok(EstimatorFile {
        name: spec.name.clone(),
        doc: spec.doc.clone(),
        imports: spec.imports.iter().map(|import| import.path.clone()).collect(),
        estimation,
        solvers: spec.solvers.iter().map(|solver| solver.path.clone()).zip(problems).collect(),
    })
}

struct File<'a> {
    scope: Evaluator<'a>,
    spec: &'a EstimatorSpec,
    estimation: Estimation,
    /// How many are in use.
    slots: usize,
}

impl<'a> File<'a> {
    fn new_array(&mut self, shape: Vec<usize>) -> Result<Array> {
        let array = Array::build(shape, |index| self.scope.builder.graph.slot(self.slots + index))?;
        self.slots += array.nodes.len();
        self.scope.builder.charge(array.nodes.len())?;
        Ok(array)
    }

    fn bind_new(&mut self, name: &'a Word, shape: &[usize]) -> Result<Field> {
        let array = self
            .new_array(shape.to_vec())
            .map_err(|error| self.spec.document.blame(name, error))?;
        let field = array.field(&name.text);
        self.scope.bind(name, Binding::Value(array))?;
        Ok(field)
    }

    /// Runs `check` on the estimation as it is so far.
    fn with_graph<T>(
        &mut self,
        check: impl FnOnce(&Evaluator, &mut Estimation) -> Result<T>,
    ) -> Result<T> {
        std::mem::swap(&mut self.scope.builder.graph, &mut self.estimation.graph);
        let result = check(&self.scope, &mut self.estimation);
        self.scope.builder.graph.clone_from(&self.estimation.graph);
        result
    }

    fn model(&mut self) -> Result<()> {
        let spec = self.spec;
        for entry in &spec.model {
            let field = self.bind_new(&entry.name, &entry.shape)?;
            self.estimation.model.push(Fitted {
                name: field.name.clone(),
                kind: entry.kind,
                entries: field.nodes.clone(),
            });
            self.estimation.fields.push(field);
            if self.estimation.model_entries().len() > MAX_ENTRIES {
                return self.scope.refuse(
                    &entry.name,
                    format!("the model is past the limit of {MAX_ENTRIES} numbers"),
                    "fit fewer values",
                );
            }
        }
        self.scope.define_all(&spec.lets)?;
        let outputs = self.scope.define_all(&spec.outputs)?;
        self.estimation.fields.extend(outputs);
        let equations = self.scope.each_entry(&spec.equations, Evaluator::equation_entries)?;
        self.estimation.equations = self.with_graph(|scope, estimation| {
            scope.resolve(estimation, &spec.equations, equations, true)
        })?;
        Ok(())
    }

    /// The place of a datum among the inputs. Kinds that name the same one are given the same array.
    fn datum(&mut self, Declaration { name, shape, .. }: &'a Declaration) -> Result<usize> {
        let Some(index) =
            self.estimation.inputs.iter().position(|input| input.field.name == name.text)
        else {
            let field = self.bind_new(name, shape)?;
            self.estimation.inputs.push(Argument { field, axis: Some(0) });
            return Ok(self.estimation.inputs.len() - 1);
        };
        let field = &self.estimation.inputs[index].field;
        self.scope.check_shape(name, shape, &field.shape)?;
        self.scope
            .bind(name, Binding::Value(Array::build(shape.clone(), |at| field.nodes[at])?))?;
        Ok(index)
    }

    fn kind(&mut self, entry: &'a KindEntry) -> Result<()> {
        let inputs =
            entry.data.iter().map(|datum| self.datum(datum)).collect::<Result<Vec<_>>>()?;
        let data: Vec<Field> =
            inputs.iter().map(|&input| self.estimation.inputs[input].field.clone()).collect();
        if flatten(&data).len() > MAX_MEASUREMENT {
            return self.scope.refuse(
                &entry.name,
                format!("a measurement is past the limit of {MAX_MEASUREMENT} numbers"),
                "state a smaller problem",
            );
        }
        let group = entry
            .group
            .iter()
            .map(|name| Ok(self.scope.find(name, &data, "a datum of this kind")?.name.clone()));
        let group = group.collect::<Result<_>>()?;
        self.scope.define_all(&entry.lets)?;
        let residual = self.scope.each_entry(&entry.residual, Evaluator::residual_entries)?;
        let margins = self.scope.each_entry(&entry.keep, Evaluator::margins)?;
        let kind = MeasurementKind {
            name: entry.name.text.clone(),
            inputs,
            group,
            ..MeasurementKind::default()
        };
        self.with_graph(|scope, estimation| {
            scope.add_kind(estimation, kind, (&entry.residual, residual), (&entry.keep, margins))
        })
    }

    fn solver(&mut self, entry: &'a SolverEntry, problem: &Problem) -> Result<()> {
        let mut sample = SampleSource::default();
        let drawn = entry
            .draws
            .iter()
            .map(|draw| self.draw(draw, &mut sample))
            .collect::<Result<Vec<_>>>()?
            .concat();
        for definition in &entry.inputs {
            self.scope.find(
                &definition.name,
                &problem.inputs,
                &format!("an input of `{}`", problem.name),
            )?;
        }
        for input in &problem.inputs {
            let (word, value) = match (
                entry.inputs.iter().find(|given| given.name.text == input.name),
                self.scope.globals.get(input.name.as_str()),
            ) {
                (Some(given), _) => (&given.name, self.scope.value(&given.formula)?),
                (None, Some((_, Binding::Value(value)))) => (&entry.spec, value.clone()),
                _ => {
                    return self.scope.refuse(
                        &entry.spec,
                        format!("nothing gives the input `{}` of this solver", input.name),
                        format!("add `{}: ...` under `inputs`", input.name),
                    );
                }
            };
            if value.shape != input.shape {
                let (wanted, found) = (describe(&input.shape), describe(&value.shape));
                let message = format!(
                    "shape mismatch: the solver's `{}` is {wanted}, but {found} here",
                    input.name
                );
                return self.scope.refuse(
                    word,
                    message,
                    "here a datum stands for all the drawn rows; check `draw` and `inputs`",
                );
            }
            if self.with_graph(|_, estimation| {
                Ok(estimation.uses(&value.nodes, &estimation.model_entries()))
            })? {
                return self.scope.refuse(
                    word,
                    format!("the solver's `{}` depends on the model", input.name),
                    "use the data and the shared inputs alone",
                );
            }
            sample.instance.extend(value.nodes);
        }
        for fitted in &self.spec.model {
            let Some((field, range)) =
                ranges(&problem.returns).find(|(field, _)| field.name == fitted.name.text)
            else {
                let help = suggest(
                    &fitted.name.text,
                    problem.returns.iter().map(|field| field.name.as_str()),
                );
                return self.scope.refuse(
                    &entry.spec,
                    format!("this solver does not return the model's `{}`", fitted.name.text),
                    help,
                );
            };
            if field.shape != fitted.shape {
                let message = format!(
                    "shape mismatch: this solver's `{}` is {}, but the model's is {}",
                    field.name,
                    describe(&field.shape),
                    describe(&fitted.shape)
                );
                return self.scope.refuse(
                    &entry.spec,
                    message,
                    "give it the same shape in both places",
                );
            }
            sample.model_at.push(range.start);
        }
        let is_read =
            |(_, nodes): &(usize, Vec<Node>)| self.estimation.uses(&sample.instance, nodes);
        sample.reads = drawn.into_iter().filter(is_read).map(|(input, _)| input).collect();
        self.estimation.samples.push(sample);
        Ok(())
    }

    /// Binds each datum of a kind to its drawn rows, and gives those with its place among the inputs.
    fn draw(
        &mut self,
        DrawEntry { kind: name, counts, is_grouped }: &DrawEntry,
        sample: &mut SampleSource,
    ) -> Result<Vec<(usize, Vec<Node>)>> {
        let kinds = &self.spec.kinds;
        let Some(kind) = kinds.iter().position(|kind| kind.name.text == name.text) else {
            let help = suggest(&name.text, kinds.iter().map(|kind| kind.name.text.as_str()));
            return self.scope.refuse(
                name,
                format!("`{}` is not a kind of measurement", name.text),
                help,
            );
        };
        if *is_grouped && kinds[kind].group.is_empty() {
            let help = "name the data that are equal within a group, as in `group: [p1, p2]`, or draw a single number";
            return self.scope.refuse(
                name,
                format!("`{}` has no `group` to draw from", name.text),
                help,
            );
        }
        sample.draws.extend(counts.iter().map(|&count| Draw {
            kind,
            count,
            is_grouped: *is_grouped,
        }));
        let (rows, mut data) = (counts.iter().sum(), Vec::new());
        for (datum, &input) in
            kinds[kind].data.iter().zip(&self.estimation.kinds[kind].inputs.clone())
        {
            data.push((
                input,
                self.bind_new(&datum.name, &[&[rows], &datum.shape[..]].concat())?.nodes,
            ));
        }
        for row in 0..rows {
            sample.rows.extend(
                data.iter().flat_map(|(_, nodes)| {
                    &nodes[row * nodes.len() / rows..][..nodes.len() / rows]
                }),
            );
        }
        Ok(data)
    }
}
