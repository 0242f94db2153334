//! Evaluates a call: of the spec's own function, else of a built-in one, else of one from the prelude.

use super::array::Array;
use super::evaluate::{Binding, Evaluator, Frame};
use super::functions;
use crate::error::{Error, Result};
use crate::graph::Node;
use crate::spec::syntax::{Item, Kind};
use crate::spec::{Definition, PRELUDE, suggest};

impl<'a> Evaluator<'a> {
    pub(super) fn call(
        &mut self,
        name: &str,
        args: &'a [Item],
        frame: &mut Frame<'a>,
    ) -> Result<Array> {
        if name == "where" {
            return self.choose(args, frame);
        }
        let global = self.global(name, frame);
        if let Some(&(visible, Binding::Function(definition))) = global {
            let depth = frame.depth + definition.formula.depth;
            let most = self.builder.budget.limits.nesting;
            if depth > most {
                return Err(Error::new(format!("the calls are past the nesting budget of {most}"))
                    .help("name inner results in `let`, or raise the budget with --max-nesting"));
            }
            let mut inner = self.enter(definition, args, frame)?;
            (inner.visible, inner.depth) = (visible, depth);
            return self.item(&definition.formula.item, &mut inner);
        }
        if functions::names().any(|known| known == name) {
            return self.built_in(name, args, frame);
        }
        let is_value = global.is_some();
        let in_prelude = frame.in_prelude;
        let prelude =
            PRELUDE.iter().filter(|entry| in_prelude || !entry.name.text.starts_with('_'));
        if let Some(definition) = prelude.clone().find(|entry| entry.name.text == name) {
            let mut inner = self.enter(definition, args, frame)?;
            (inner.visible, inner.in_prelude) = (0, true);
            let value = self.item(&definition.formula.item, &mut inner);
            return value.map_err(|error| {
                error.help(format!("check the arguments of {}", usage(definition)))
            });
        }
        if is_value {
            let help = format!("index with `{name}[i]`, and multiply with `{name} * (...)`");
            return Err(Error::new(format!("`{name}` is not a function")).help(help));
        }
        let mut known = self.visible_names(frame, true);
        known.extend(functions::names().map(|name| -> &str { name }));
        known.extend(prelude.map(|entry| entry.name.text.as_str()));
        Err(Error::new(format!("unknown function `{name}`")).help(suggest(name, known)))
    }

    /// The frame of a function's body.
    fn enter(
        &mut self,
        definition: &'a Definition,
        args: &'a [Item],
        frame: &mut Frame<'a>,
    ) -> Result<Frame<'a>> {
        let parameters = definition.parameters.as_deref().unwrap_or_default();
        if parameters.len() != args.len() {
            let (name, count) = (&definition.name.text, parameters.len());
            let message = format!("`{name}` has {count} parameters, not {}", args.len());
            return Err(Error::new(message).help(format!("write {}", usage(definition))));
        }
        let mut inner = Frame::of(&definition.formula);
        for (parameter, arg) in parameters.iter().zip(args) {
            inner.locals.push((parameter, self.item(arg, frame)?));
        }
        Ok(inner)
    }

    fn built_in(&mut self, name: &str, args: &'a [Item], frame: &mut Frame<'a>) -> Result<Array> {
        let args = match (name, args) {
            ("sum", [arg]) => vec![self.terms(arg, frame)?.unwrap_or(Node::ZERO.into())],
            ("prod", [arg]) => vec![self.terms(arg, frame)?.unwrap_or(Node::ONE.into())],
            _ => args.iter().map(|arg| self.item(arg, frame)).collect::<Result<_>>()?,
        };
        self.builder.call(name, &args)
    }

    /// The argument of a sum or a product; `None` if it runs over nothing.
    fn terms(&mut self, arg: &'a Item, frame: &mut Frame<'a>) -> Result<Option<Array>> {
        let items = match &arg.expr.kind {
            _ if !arg.clauses.is_empty() => std::slice::from_ref(arg),
            Kind::Array(items) => items,
            Kind::Index(base, subscripts) => {
                for subscript in subscripts.iter().flatten() {
                    if let Kind::Range(from, to) = &subscript.kind
                        && self.range(from, to, frame)?.is_empty()
                    {
                        return self.expr(base, frame).map(|_| None);
                    }
                }
                return self.item(arg, frame).map(Some);
            }
            _ => return self.item(arg, frame).map(Some),
        };
        let parts = self.parts(items, frame)?;
        (!parts.is_empty()).then(|| Array::stack(&parts)).transpose()
    }

    fn choose(&mut self, args: &'a [Item], frame: &mut Frame<'a>) -> Result<Array> {
        let [test, then, other] = args else {
            return Err(functions::wrong_arguments("where", args.len()));
        };
        if !test.clauses.is_empty() {
            return Err(Error::new("the test of `where` cannot have `for`").help("compare arrays"));
        }
        let (conditions, shape) = self.conditions(&test.expr, frame)?;
        let (then, other) = (self.item(then, frame)?, self.item(other, frame)?);
        let tests = Array::build(shape, |i| conditions[i].value)?;
        let shape =
            tests.zip(&then, "choose with", |a, _| a)?.zip(&other, "choose with", |a, _| a)?.shape;
        let graph = &mut self.builder.graph;
        Array::build(shape, |i| {
            let [then, other] = [&then, &other].map(|array| array.nodes[i % array.nodes.len()]);
            graph.choose(conditions[i % conditions.len()], then, other)
        })
    }
}

fn usage(definition: &Definition) -> String {
    let parameters = definition.parameters.as_deref().unwrap_or_default();
    format!("`{}({})`", definition.name.text, parameters.join(", "))
}
