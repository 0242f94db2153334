//! The derivatives of a spec's solutions by its inputs. They come from the spec alone, whatever solver found the root.

use serde::{Deserialize, Serialize};

use super::Options;
use super::options::document_with;
use crate::emit::MARK;
use crate::error::{Error, Result};
use crate::graph::{Problem, flatten};
use crate::plan;
use crate::program::Pullback;

const VERSION: u64 = 1;

/// A spec with its imports, as a compiled Python package keeps it.
#[derive(Serialize, Deserialize)]
struct SpecCopy {
    note: String,
    version: u64,
    spec: Vec<String>,
    imports: Vec<(String, String)>,
}

/// That copy, as JSON.
pub fn spec_copy(problem: &Problem) -> String {
    let copy = SpecCopy {
        note: format!("{MARK}, for the derivatives. Do not edit: change the spec and regenerate."),
        version: VERSION,
        spec: problem.text.spec.split('\n').map(str::to_owned).collect(),
        imports: problem.text.imports.clone(),
    };
    serde_json::to_string_pretty(&copy).expect("it has no map") + "\n"
}

/// Differentiates the solutions of one spec. It is for the command and the bindings.
#[doc(hidden)]
#[derive(Clone, Debug)]
pub struct Derivatives(Pullback);

impl Derivatives {
    pub(crate) fn new(problem: &Problem) -> Result<Self> {
        let mut graph = problem.graph.clone();
        let equations = match &problem.misfit {
            Some(misfit) => plan::stationary(problem, misfit, &mut graph)?,
            None => problem.equations.clone(),
        };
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
        let mut document = document_with(&copy.spec.join("\n"))?;
        document.attached = copy.imports;
        Self::new(&Options::default().parse(document)?)
    }

    /// The numbers in an instance, in a root and in a solution.
    pub fn lengths(&self) -> [usize; 3] {
        self.0.lengths
    }

    /// For each of `count` jobs, the gradient by the inputs of a weighted sum of a solution's numbers. `job` gives the inputs,
    /// the unknowns and the weights.
    pub fn gradients<'a>(&self, count: usize, job: &dyn Fn(usize) -> [&'a [f64]; 3]) -> Vec<f64> {
        self.0.gradients(count, job)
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
