//! Evaluates the sections of a spec in order, and gathers them into a [`Problem`].

use minsolve_core::random::Rng;
use rustc_hash::FxHashMap;

use super::Builder;
use super::array::{Array, describe};
use super::evaluate::{Binding, Evaluator, Frame};
use super::sample::Fields;
use crate::budget::Budget;
use crate::error::{Error, Result};
use crate::graph::{Condition, Field, Graph, Node, Op, Problem, Sample, SceneFamily, flatten};
use crate::spec::syntax::Relation;
use crate::spec::{
    Declaration, Definition, Description, Formula, MAX_ENTRIES, Spec, Word, suggest,
};

/// Scalar unknowns of one problem.
const MAX_UNKNOWNS: usize = 64;
/// Scalar equations of one problem.
const MAX_EQUATIONS: usize = 4096;
/// A `quotient` that multiplies back to within this share of the dividend was exact; rounding leaves
/// about 1e-13, and a true remainder about 1.
const EXACT_DIVISION: f64 = 1e-6;

/// Evaluates `spec`.
pub fn build(spec: &Spec, budget: &Budget) -> Result<Problem> {
    let graph = Graph::default();
    let builder =
        Builder { graph, budget, unknown_len: 0, work: 0, draws: None, divisions: vec![] };
    let mut scope = Evaluator {
        builder,
        document: &spec.document,
        globals: FxHashMap::default(),
        culprits: FxHashMap::default(),
        division_places: Vec::new(),
    };
    let mut inputs = scope.declare(&spec.inputs, "inputs", MAX_ENTRIES, Graph::input)?;
    let unknowns = scope.declare(&spec.unknowns, "unknowns", MAX_UNKNOWNS, Graph::unknown)?;
    scope.builder.unknown_len = flatten(&unknowns).len();
    scope.define_all(&spec.lets)?;
    let equations = scope.polynomials(&spec.equations, Relation::Equal)?;
    let nonzero = scope.polynomials(&spec.nonzero, Relation::NotEqual)?;
    let symmetries = spec.symmetries.iter().map(|map| scope.symmetry(map, &unknowns));
    let symmetries = symmetries.collect::<Result<_>>()?;
    let before_outputs = scope.globals.clone();
    let results = [unknowns.clone(), scope.define_all(&spec.outputs)?].concat();
    let keep = scope.keep(&spec.keep)?;
    let mut returns = match &spec.returns {
        Some(names) => scope.returns(names, &results)?,
        None => results.clone(),
    };
    scope.describe(&spec.descriptions, &mut inputs, &mut returns)?;
    let estimation =
        spec.estimate.as_ref().map(|section| scope.estimation(section, &inputs, &returns));
    let estimation = estimation.transpose()?;
    scope.globals = before_outputs;
    let fields =
        Fields { inputs: &inputs, unknowns: &unknowns, results: &results, returns: &returns };
    let sample = scope.sample(spec, spec.sample.as_deref(), fields)?;
    let mut families = Vec::new();
    for family in &spec.families {
        scope.builder.work = 0;
        let sample = scope.sample(spec, Some(&family.definitions), fields)?;
        families.push(SceneFamily { name: family.name.text.clone(), sample });
    }
    scope.check_divisions(&sample)?;
    let key = &spec.equations_key;
    Ok(Problem {
        name: spec.name.clone(),
        doc: spec.doc.clone(),
        backend: spec.backend,
        hash: spec.hash(),
        graph: scope.builder.graph,
        inputs,
        unknowns,
        equations,
        nonzero,
        returns,
        keep,
        symmetries,
        sample,
        families,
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

    fn declare(
        &mut self,
        declarations: &'a [Declaration],
        what: &str,
        limit: usize,
        leaf: fn(&mut Graph, usize) -> Node,
    ) -> Result<Vec<Field>> {
        let mut fields = Vec::new();
        let mut count = 0;
        for Declaration { name, shape } in declarations {
            let array = Array::build(shape.clone(), |i| leaf(&mut self.builder.graph, count + i))?;
            count += array.nodes.len();
            if count > limit {
                let message = format!("the {what} are past the limit of {limit} numbers");
                return self.refuse(name, message, "state a smaller problem");
            }
            fields.push(field(name, &array));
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
                fields.push(field(&definition.name, &value));
                Binding::Value(value)
            };
            self.bind(&definition.name, binding)?;
        }
        Ok(fields)
    }

    /// The entries of `formulas`, each of which may compare two sides by `allowed`.
    fn polynomials(&mut self, formulas: &'a [Formula], allowed: Relation) -> Result<Vec<Node>> {
        let mut nodes = Vec::new();
        for formula in formulas {
            let expr = &formula.item.expr;
            self.each(&formula.item.clauses, &mut Frame::of(formula), &mut |this, frame| {
                let value = match this.comparison(expr, frame)? {
                    Some((gap, relation)) if relation == allowed => gap,
                    Some(_) => {
                        let help =
                            "`equations` take `=`, `nonzero` takes `!=`, `keep` inequalities";
                        let message = "this comparison does not belong here".to_owned();
                        return this.refuse(&formula.source, message, help);
                    }
                    None => this.expr(expr, frame)?,
                };
                this.check_polynomial(&value, formula)?;
                nodes.extend(value.nodes);
                if nodes.len() > MAX_EQUATIONS {
                    let message = format!("past the limit of {MAX_EQUATIONS} equations");
                    return this.refuse(&formula.source, message, "leave out the redundant ones");
                }
                Ok(())
            })?;
        }
        Ok(nodes)
    }

    fn check_polynomial(&self, value: &Array, formula: &Formula) -> Result<()> {
        let graph = &self.builder.graph;
        for &node in &value.nodes {
            let Some(degree) = graph.degree(node) else {
                let parts = graph.reachable(&[node], |part| graph.degree(part).is_some());
                let whole = (&formula.source, 0..formula.source.text.len());
                let (word, span) =
                    parts.iter().find_map(|n| self.culprits.get(n)).unwrap_or(&whole);
                return Err(Error::new("not a polynomial in the unknowns, but an equation uses it")
                    .help("multiply out a denominator and list it in `nonzero`; for a root or a sine, add an unknown with its own equation")
                    .at(self.document.place(word, span.clone())));
            };
            let fits = self.builder.budget.check_degree(degree, "reading the spec");
            fits.map_err(|error| self.document.blame(&formula.source, error))?;
        }
        Ok(())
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

    fn describe(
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

    fn symmetry(&mut self, map: &'a [Definition], unknowns: &[Field]) -> Result<Vec<Node>> {
        let mut images = flatten(unknowns);
        for Definition { name, formula, .. } in map {
            let (unknown, image) = (self.find(name, unknowns, "an unknown")?, self.value(formula)?);
            self.check_shape(name, &image.shape, &unknown.shape)?;
            for (&node, image) in unknown.nodes.iter().zip(image.nodes) {
                if let Op::Unknown(index) = self.builder.graph.op(node) {
                    images[index as usize] = image;
                }
            }
        }
        Ok(images)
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

fn field(name: &Word, array: &Array) -> Field {
    Field {
        name: name.text.clone(),
        doc: String::new(),
        shape: array.shape.clone(),
        nodes: array.nodes.clone(),
    }
}
