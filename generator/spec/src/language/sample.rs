//! Evaluates a spec's `sample`, and the families of scenes that vary it.

use rustc_hash::FxHashMap;

use super::evaluate::{Binding, Evaluator};
use crate::error::Result;
use crate::graph::{Draw, Field, Node, Op, Sample, flatten};
use crate::spec::{Definition, Spec};

/// The names that a sample gives values to.
#[derive(Clone, Copy)]
pub struct Fields<'f> {
    pub inputs: &'f [Field],
    pub unknowns: &'f [Field],
    /// The unknowns and the outputs.
    pub results: &'f [Field],
    pub returns: &'f [Field],
}

impl<'a> Evaluator<'a> {
    /// The scene of `definitions`, or normal inputs without any. The scope is left as it was.
    pub(super) fn sample(
        &mut self,
        spec: &'a Spec,
        definitions: Option<&'a [Definition]>,
        Fields { inputs, unknowns, results, returns }: Fields,
    ) -> Result<Sample> {
        let Some(definitions) = definitions else {
            let count = flatten(inputs).len();
            return Ok(Sample {
                declared: false,
                draws: vec![Draw::Normal; count],
                inputs: (0..count).map(|i| self.builder.graph.draw(i)).collect(),
                unknowns: vec![None; flatten(unknowns).len()],
                returns: vec![None; flatten(returns).len()],
            });
        };
        let outer = self.globals.clone();
        // The sample sees functions and constants, unless it has its own use for their names.
        let varying =
            self.builder.graph.depending_on(|op| matches!(op, Op::Input(_) | Op::Unknown(_)));
        self.globals.retain(|_, (_, binding)| match binding {
            Binding::Value(value) => !value.nodes.iter().any(|node| varying[node.index()]),
            Binding::Function(_) => true,
        });
        for definition in definitions {
            self.globals.remove(definition.name.text.as_str());
        }
        self.builder.draws = Some(Vec::new());
        let scene = self.define_all(definitions)?;
        self.globals = outer;
        let scene: FxHashMap<&str, &Field> = scene.iter().map(|f| (f.name.as_str(), f)).collect();
        for declared in inputs.iter().chain(results) {
            let Some(given) = scene.get(declared.name.as_str()) else { continue };
            for definition in definitions.iter().filter(|d| d.name.text == declared.name) {
                self.check_shape(&definition.name, &given.shape, &declared.shape)?;
            }
        }
        if let Some(input) = spec.inputs.iter().find(|i| !scene.contains_key(i.name.text.as_str()))
        {
            let name = &input.name;
            let message = format!("`sample` does not define the input `{}`", name.text);
            return self.refuse(name, message, format!("add `{}: normal(...)` to it", name.text));
        }
        let values = |fields: &[Field]| -> Vec<Option<Node>> {
            let value = |field: &Field, i: usize| Some(scene.get(field.name.as_str())?.nodes[i]);
            fields.iter().flat_map(|f| (0..f.nodes.len()).map(move |i| value(f, i))).collect()
        };
        Ok(Sample {
            declared: true,
            draws: self.builder.draws.take().unwrap_or_default(),
            inputs: values(inputs).into_iter().flatten().collect(),
            unknowns: values(unknowns),
            returns: values(returns),
        })
    }
}
