//! Evaluates the sections of a spec in order, and gathers them into a [`Problem`].

use minsolve_core::random::Rng;

use super::array::{Array, describe};
use super::evaluate::{Binding, Evaluator, Frame};
use super::kinds::Unknowns;
use super::sample::Fields;
use crate::budget::Budget;
use crate::error::{Error, Result};
use crate::graph::{
    Condition, Field, Misfit, Node, Op, Problem, Sample, SceneFamily, flatten, ranges,
};
use crate::spec::{
    Declaration, Definition, Description, Formula, MAX_ENTRIES, NamedSize, Spec, Word, suggest,
};

/// A `quotient` that multiplies back to within this share of the dividend was exact; rounding leaves
/// about 1e-13, and a true remainder about 1.
const EXACT_DIVISION: f64 = 1e-6;
/// The value that `spare: fit` adds.
const MISFIT: &str = "misfit";

/// Evaluates `spec`.
pub fn build(spec: &Spec, budget: &Budget) -> Result<Problem> {
    let misfit_name = spec.fit.clone().map(|word| word.renamed(MISFIT));
    let mut scope = Evaluator::new(&spec.document, budget);
    for import in &spec.imports {
        scope.define_all(&import.definitions)?;
    }
    for NamedSize { name, value } in &spec.sizes {
        let value = scope.builder.graph.integer(*value as i64);
        scope.bind(name, Binding::Value(value.into()))?;
    }
    let mut inputs = scope.declare_inputs(&spec.inputs)?;
    let unknowns = scope.declare_unknowns(&spec.unknowns)?;
    scope.define_all(&spec.lets)?;
    let [equations, nonzero, residuals] = scope.system(spec, &unknowns.manifolds)?;
    let symmetries = spec.symmetries.iter().map(|map| scope.symmetry(map, &unknowns));
    let symmetries = symmetries.collect::<Result<_>>()?;
    let before_outputs = scope.globals.clone();
    let misfit = misfit_name.as_ref().map(|name| scope.misfit(name, &residuals)).transpose()?;
    let mut results = [unknowns.values.clone(), scope.define_all(&spec.outputs)?].concat();
    results.extend(misfit.clone());
    let mut keep = scope.keep(&spec.keep)?;
    let mut returns = match &spec.returns {
        Some(names) => scope.returns(names, &results)?,
        None => results.clone(),
    };
    returns.extend(misfit.clone().filter(|_| returns.iter().all(|field| field.name != MISFIT)));
    scope.describe(&spec.descriptions, &mut inputs, &mut returns)?;
    let estimation =
        spec.estimate.as_ref().map(|section| scope.estimation(section, &inputs, &returns));
    let estimation = estimation.transpose()?;
    scope.globals = before_outputs;
    let fields = Fields {
        inputs: &inputs,
        unknowns: &unknowns.values,
        results: &results,
        returns: &returns,
    };
    let mut sample = scope.sample(spec, spec.sample.as_deref(), fields)?;
    unknowns.plant(&mut scope.builder, &mut sample, &returns);
    let mut families = Vec::new();
    for family in &spec.families {
        scope.builder.work = 0;
        let mut sample = scope.sample(spec, Some(&family.definitions), fields)?;
        unknowns.plant(&mut scope.builder, &mut sample, &returns);
        families.push(SceneFamily { name: family.name.text.clone(), sample });
    }
    let representatives = unknowns.representatives(&mut scope.builder.graph);
    if !representatives.is_empty() {
        scope.builder.graph.substitute_results(&mut returns, &mut keep, &representatives);
    }
    let norm = returns.iter().find(|field| field.name == MISFIT).map(|field| field.nodes[0]);
    let misfit = misfit.and(norm).map(|norm| Misfit { residuals, norm });
    scope.check_divisions(&sample)?;
    let declared = spec.inputs.iter().chain(&spec.unknowns);
    let key = &spec.equations_key;
    Ok(Problem {
        name: spec.name.clone(),
        doc: spec.doc.clone(),
        backend: spec.backend,
        hash: spec.hash(),
        text_hash: spec.text_hash(),
        graph: scope.builder.graph,
        reformulate: spec.reformulate,
        imports: spec.imports.iter().map(|import| import.path.clone()).collect(),
        text: std::sync::Arc::new(crate::graph::SpecText {
            spec: spec.document.text.clone(),
            imports: spec.imports.iter().map(|import| import.source.clone()).collect(),
        }),
        inputs,
        axis_names: declared.map(|entry| (entry.name.text.clone(), entry.axes.clone())).collect(),
        unknowns: unknowns.coordinates,
        manifolds: unknowns.manifolds,
        signs: 0,
        equations,
        nonzero,
        parameters: Vec::new(),
        misfit,
        returns,
        keep,
        symmetries,
        sample,
        families,
        stated: None,
        estimation,
        place: spec.document.place(key, 0..key.text.len()),
    })
}

impl<'a> Evaluator<'a> {
    pub(super) fn refuse<T>(
        &self,
        word: &Word,
        message: String,
        help: impl Into<String>,
    ) -> Result<T> {
        Err(self.document.blame(word, Error::new(message).help(help)))
    }

    pub(super) fn bind(&mut self, name: &'a Word, binding: Binding<'a>) -> Result<()> {
        let order = self.globals.values().map(|entry| entry.0 + 1).max().unwrap_or(0);
        self.builder.charge(self.globals.len() / 16).map_err(|e| self.document.blame(name, e))?;
        match self.globals.insert(&name.text, (order, binding)) {
            Some(_) => self.refuse(name, format!("duplicate name `{}`", name.text), "rename one"),
            None => Ok(()),
        }
    }

    /// Brings the norm of `residuals` into scope.
    fn misfit(&mut self, name: &'a Word, residuals: &[Node]) -> Result<Field> {
        if self.globals.contains_key(MISFIT) {
            let word = name.clone().renamed("fit");
            return self.refuse(
                &word,
                format!("`spare: fit` defines `{MISFIT}`, and so does the spec"),
                "rename the spec's",
            );
        }
        let square = self.builder.graph.dot(residuals, residuals);
        let norm = Array::from(self.builder.graph.sqrt(square));
        let doc = "The norm of the residuals of all equations.".to_owned();
        let field = Field { doc, ..norm.field(MISFIT) };
        self.bind(name, Binding::Value(norm)).map(|()| field)
    }

    fn declare_inputs(&mut self, declarations: &'a [Declaration]) -> Result<Vec<Field>> {
        let mut fields = Vec::new();
        let mut count = 0;
        for Declaration { name, shape, .. } in declarations {
            let array = Array::build(shape.clone(), |i| self.builder.graph.input(count + i))?;
            count += array.nodes.len();
            if count > MAX_ENTRIES {
                let message = format!("the inputs are past the limit of {MAX_ENTRIES} numbers");
                return self.refuse(name, message, "state a smaller problem");
            }
            fields.push(array.field(&name.text));
            self.bind(name, Binding::Value(array))?;
        }
        Ok(fields)
    }

    pub(super) fn value(&mut self, formula: &'a Formula) -> Result<Array> {
        self.item(&formula.item, &mut Frame::of(formula))
    }

    /// Brings `definitions` into scope, and gives those that are values.
    pub(super) fn define_all(&mut self, definitions: &'a [Definition]) -> Result<Vec<Field>> {
        let mut fields = Vec::new();
        for definition in definitions {
            let binding = if definition.parameters.is_some() {
                Binding::Function(definition)
            } else {
                let value = self.value(&definition.formula)?;
                fields.push(value.field(&definition.name.text));
                Binding::Value(value)
            };
            self.bind(&definition.name, binding)?;
        }
        Ok(fields)
    }

    fn keep(&mut self, formulas: &'a [Formula]) -> Result<Vec<Condition>> {
        let mut all = Vec::new();
        for formula in formulas {
            self.each(&formula.item.clauses, &mut Frame::of(formula), &mut |this, frame| {
                all.extend(this.conditions(&formula.item.expr, frame)?.0);
                Ok(())
            })?;
        }
        Ok(all)
    }

    pub(super) fn find<'f>(
        &self,
        name: &Word,
        fields: &'f [Field],
        what: &str,
    ) -> Result<&'f Field> {
        match fields.iter().find(|field| field.name == name.text) {
            Some(field) => Ok(field),
            None => {
                let help = suggest(&name.text, fields.iter().map(|field| field.name.as_str()));
                self.refuse(name, format!("`{}` is not {what}", name.text), help)
            }
        }
    }

    pub(super) fn check_shape(
        &self,
        name: &Word,
        found: &[usize],
        declared: &[usize],
    ) -> Result<()> {
        if found == declared {
            return Ok(());
        }
        let (found, declared) = (describe(found), describe(declared));
        let message = format!("shape mismatch: `{}` is {declared}, but {found} here", name.text);
        self.refuse(name, message, "give it the same shape in both places")
    }

    fn returns(&self, names: &[Word], results: &[Field]) -> Result<Vec<Field>> {
        let mut fields: Vec<Field> = Vec::new();
        for name in names {
            if fields.iter().any(|field| field.name == name.text) {
                return self.refuse(
                    name,
                    format!("duplicate name `{}`", name.text),
                    "list it once",
                );
            }
            fields.push(self.find(name, results, "an unknown or an output")?.clone());
        }
        Ok(fields)
    }

    pub(super) fn describe(
        &self,
        texts: &[Description],
        inputs: &mut [Field],
        returns: &mut [Field],
    ) -> Result<()> {
        for Description { name, text } in texts {
            self.find(name, &[&*inputs, returns].concat(), "an input or a returned value")?;
            let named = inputs.iter_mut().chain(&mut *returns).filter(|f| f.name == name.text);
            named.for_each(|field| field.doc = text.trim().to_owned());
        }
        Ok(())
    }

    fn symmetry(&mut self, map: &'a [Definition], unknowns: &Unknowns) -> Result<Vec<Node>> {
        let mut images = vec![None; flatten(&unknowns.values).len()];
        for Definition { name, formula, .. } in map {
            let unknown = self.find(name, &unknowns.values, "an unknown")?;
            let image = self.value(formula)?;
            self.check_shape(name, &image.shape, &unknown.shape)?;
            for (_, range) in ranges(&unknowns.values).filter(|(field, _)| field.name == name.text)
            {
                images.splice(range, image.nodes.iter().copied().map(Some));
            }
        }
        let images = unknowns.coordinates_of(&mut self.builder, &images);
        let unmoved = flatten(&unknowns.coordinates);
        Ok(images.into_iter().zip(unmoved).map(|(image, own)| image.unwrap_or(own)).collect())
    }

    fn check_divisions(&mut self, sample: &Sample) -> Result<()> {
        if self.builder.divisions.is_empty() {
            return Ok(());
        }
        let graph = &self.builder.graph;
        let mut rng = Rng::new(0);
        let draws = sample.draw(&mut rng);
        let point: Vec<f64> = sample.unknowns.iter().map(|_| rng.normal()).collect();
        let leaf = |op, inputs: &[f64]| match op {
            Op::Input(index) => inputs[index as usize],
            Op::Unknown(index) => point[index as usize],
            Op::Draw(index) => draws.get(index as usize).copied().unwrap_or(f64::NAN),
            _ => f64::NAN,
        };
        let inputs = graph.floats(&sample.inputs, |op| leaf(op, &[]));
        let values = graph.floats(self.builder.divisions.as_flattened(), |op| leaf(op, &inputs));
        let inexact = |pair: &[f64]| (pair[0] - pair[1]).abs() > EXACT_DIVISION * pair[0].abs();
        let Some(index) = values.chunks(2).position(inexact) else { return Ok(()) };
        let (word, span) = self.division_places[index].clone();
        Err(Error::new("the divisor does not divide the polynomial")
            .help("`quotient` is for exact factors; list a factor to be removed in `nonzero`")
            .at(self.document.place(word, span)))
    }
}
