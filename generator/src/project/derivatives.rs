//! The derivatives of a spec's solutions by its inputs. They come from the spec alone, whatever solver found the root.

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use super::Options;
use super::options::document_with;
use crate::emit::MARK;
use crate::error::{Error, Result};
use crate::graph::{Problem, flatten};
use crate::plan;
use crate::program::Pullback;
use crate::spec::{Document, Yaml, YamlValue};

const VERSION: u64 = 1;

/// The keys that derivatives do not depend on.
const UNUSED: [&str; 9] = [
    "doc",
    "describe",
    "sample",
    "scenes",
    "estimate",
    "symmetries",
    "backend",
    "reformulate",
    "nonzero",
];

/// What derivatives need of a spec and its imports, as a compiled Python package keeps it. JSON is YAML too.
#[derive(Serialize, Deserialize)]
struct SpecCopy {
    note: String,
    version: u64,
    spec: Value,
    imports: Map<String, Value>,
}

/// That copy. It stays the same when only the spec's comments or layout change.
pub fn spec_copy(problem: &Problem) -> String {
    let tree = |text: &str| {
        let mut tree =
            Document::new(String::new(), text).parse().as_ref().map_or(Value::Null, to_json);
        tree.as_object_mut()
            .into_iter()
            .for_each(|map| map.retain(|key, _| !UNUSED.contains(&key.as_str())));
        tree
    };
    let imports = problem.text.imports.iter().map(|(name, text)| (condensed(name), tree(text)));
    let copy = SpecCopy {
        note: format!("{MARK}, for the derivatives. Do not edit: change the spec and regenerate."),
        version: VERSION,
        spec: tree(&problem.text.spec),
        imports: imports.collect(),
    };
    serde_json::to_string(&copy).expect("its keys are strings") + "\n"
}

fn to_json(node: &Yaml) -> Value {
    match &node.value {
        YamlValue::Empty => Value::Null,
        YamlValue::Text(text) => condensed(text).into(),
        YamlValue::List(items) => items.iter().map(to_json).collect(),
        YamlValue::Map(entries) => {
            let key = |key: &Yaml| to_json(key).as_str().unwrap_or_default().to_owned();
            entries.iter().map(|(own, value)| (key(own), to_json(value))).collect()
        }
    }
}

/// `text` with only the spaces that keep two names or numbers apart.
fn condensed(text: &str) -> String {
    let joins = |c: char| c.is_alphanumeric() || "_.".contains(c);
    text.split_whitespace().fold(String::new(), |all, word| {
        let gap = if all.ends_with(joins) && word.starts_with(joins) { " " } else { "" };
        all + gap + word
    })
}

/// Differentiates the solutions of one spec. It is for the command and the bindings.
#[doc(hidden)]
#[derive(Clone, Debug)]
pub struct Derivatives(Pullback);

impl Derivatives {
    pub(crate) fn new(problem: &Problem) -> Result<Self> {
        let mut graph = problem.graph.clone();
        let mut equations = match &problem.misfit {
            Some(misfit) => plan::stationary(problem, misfit, &mut graph)?,
            None => problem.equations[..problem.size().0].to_vec(),
        };
        equations
            .extend(problem.manifolds.iter().flat_map(|own| own.local_constraints(&mut graph)));
        let [inputs, unknowns, returns] =
            [&problem.inputs, &problem.unknowns, &problem.returns].map(|fields| flatten(fields));
        Pullback::new(&mut graph, [&inputs, &unknowns], &equations, &returns).map(Self).ok_or_else(
            || {
                Error::new(
                    "cannot differentiate an equation that applies `solve` or `inv` to unknowns",
                )
                .at(problem.place.clone())
            },
        )
    }

    /// From the copy of a spec that `generate` writes into a Python package.
    pub fn from_copy(json: &str) -> Result<Self> {
        let refuse = |cause: String| {
            Error::new(format!("cannot read the package's copy of its spec: {cause}"))
                .help("generate the package again with this minsolve")
        };
        let copy: SpecCopy =
            serde_json::from_str(json).map_err(|cause| refuse(cause.to_string()))?;
        if copy.version != VERSION {
            return Err(refuse(format!("it is in format {}, not {VERSION}", copy.version)));
        }
        let mut document = document_with(&copy.spec.to_string())?;
        document.attached =
            copy.imports.into_iter().map(|(name, tree)| (name, tree.to_string())).collect();
        Self::new(&Options::default().parse(document)?)
    }

    /// The numbers in an instance, in a root and in a solution.
    pub fn lengths(&self) -> [usize; 3] {
        self.0.lengths
    }

    /// For each of `count` jobs, the gradient by the inputs of a weighted sum of a solution's numbers. `job` gives the inputs,
    /// the unknowns and the weights.
    pub fn gradients<'a>(&self, count: usize, job: &dyn Fn(usize) -> [&'a [f64]; 3]) -> Vec<f64> {
        let mut gradients = vec![0.0; count * self.lengths()[0]];
        self.add_gradients(&Vec::from_iter(0..count), job, &mut gradients);
        gradients
    }

    /// Adds each job's gradient to its one of the `rows` of `totals`.
    pub fn add_gradients<'a>(
        &self,
        rows: &[usize],
        job: &dyn Fn(usize) -> [&'a [f64]; 3],
        totals: &mut [f64],
    ) {
        self.0.add_gradients(rows, job, totals);
    }

    /// The gradient of each of a solution's numbers in turn. They are NaN if there are no `unknowns`.
    pub(crate) fn jacobian(&self, input: &[f64], unknowns: &[f64]) -> Vec<f64> {
        let [inputs, _, returns] = self.lengths();
        if unknowns.is_empty() {
            return vec![f64::NAN; returns * inputs];
        }
        let mut window = vec![0.0; 2 * returns + 1];
        window[returns] = 1.0;
        self.gradients(returns, &|row| [input, unknowns, &window[returns - row..][..returns]])
    }
}
