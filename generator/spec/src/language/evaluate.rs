//! Walks an expression's syntax tree, with its names in scope, and places every error in the file.

use std::ops::Range;

use minsolve_core::sorting::Sort;
use rustc_hash::FxHashMap;

use super::Builder;
use super::array::{Array, Selection, describe, entries};
use crate::error::{Error, Place, Result};
use crate::graph::{Condition, Node, PI, Rational};
use crate::spec::syntax::{Clause, Expr, Item, Kind, Relation, Span};
use crate::spec::{Definition, Document, Formula, Word, suggest};

/// What a name stands for.
#[derive(Clone)]
pub enum Binding<'a> {
    Value(Array),
    Function(&'a Definition),
}

pub struct Evaluator<'a> {
    pub builder: Builder<'a>,
    pub document: &'a Document,
    /// Each name with its order of definition. A function sees only the names before it.
    pub globals: FxHashMap<&'a str, (usize, Binding<'a>)>,
    /// Where each node that is not polynomial in the unknowns first came up.
    pub culprits: FxHashMap<Node, (&'a Word, Span)>,
    /// Where each of the builder's `divisions` came up.
    pub division_places: Vec<(&'a Word, Span)>,
}

/// The formula being evaluated and the names local to it.
pub struct Frame<'a> {
    source: &'a Word,
    pub(super) locals: Vec<(&'a str, Array)>,
    /// How many of the globals it sees.
    pub(super) visible: usize,
    pub(super) depth: usize,
    /// A fault in the prelude is placed at the call in the spec.
    pub(super) in_prelude: bool,
}

impl<'a> Frame<'a> {
    pub fn of(formula: &'a Formula) -> Self {
        Self {
            source: &formula.source,
            locals: vec![],
            visible: usize::MAX,
            depth: formula.depth,
            in_prelude: false,
        }
    }
}

type Visit<'v, 'a> = dyn FnMut(&mut Evaluator<'a>, &mut Frame<'a>) -> Result<()> + 'v;

impl<'a> Evaluator<'a> {
    pub fn new(document: &'a Document, budget: &'a crate::budget::Budget) -> Self {
        let (globals, culprits) = Default::default();
        Self {
            builder: Builder::new(budget),
            document,
            globals,
            culprits,
            division_places: Vec::new(),
        }
    }

    pub fn place(&self, frame: &Frame<'a>, span: &Span) -> Place {
        self.document.place(frame.source, span.clone())
    }

    fn placed<T>(&self, result: Result<T>, frame: &Frame<'a>, span: &Span) -> Result<T> {
        result.map_err(|e| {
            if e.is_placed() || frame.in_prelude { e } else { e.at(self.place(frame, span)) }
        })
    }

    /// The value of an item: with `for` clauses, the stack of all its values.
    pub fn item(&mut self, item: &'a Item, frame: &mut Frame<'a>) -> Result<Array> {
        match item.clauses.is_empty() {
            true => self.expr(&item.expr, frame),
            false => {
                let stacked = self.array(std::slice::from_ref(item), frame);
                self.placed(stacked, frame, &item.expr.span)
            }
        }
    }

    /// Calls `visit` once for each combination that `clauses` allow.
    pub fn each(
        &mut self,
        clauses: &'a [Clause],
        frame: &mut Frame<'a>,
        visit: &mut Visit<'_, 'a>,
    ) -> Result<()> {
        match clauses.split_first() {
            None => visit(self, frame),
            Some((Clause::If(test), rest)) => {
                let holds = self.holds(test, frame);
                match self.placed(holds, frame, &test.span)? {
                    true => self.each(rest, frame, visit),
                    false => Ok(()),
                }
            }
            Some((Clause::For(name, over), rest)) => {
                let values = self.iterate(over, frame);
                for value in self.placed(values, frame, &over.span)? {
                    frame.locals.push((name, value));
                    self.each(rest, frame, visit)?;
                    frame.locals.pop();
                }
                Ok(())
            }
        }
    }

    pub fn expr(&mut self, expr: &'a Expr, frame: &mut Frame<'a>) -> Result<Array> {
        let value = self.unplaced(expr, frame).and_then(|value| {
            self.builder.charge(value.nodes.len())?;
            Ok(value)
        });
        let value = self.placed(value, frame, &expr.span)?;
        self.note(&value, frame, &expr.span);
        Ok(value)
    }

    /// The left side minus the right, and the relation between them, if `expr` is a comparison.
    pub fn comparison(
        &mut self,
        expr: &'a Expr,
        frame: &mut Frame<'a>,
    ) -> Result<Option<(Array, Relation)>> {
        let Kind::Compare(left, relation, right) = &expr.kind else { return Ok(None) };
        let (left, right) = (self.expr(left, frame)?, self.expr(right, frame)?);
        let difference = left.zip(&right, "compare", |a, b| self.builder.graph.sub(a, b));
        Ok(Some((self.placed(difference, frame, &expr.span)?, *relation)))
    }

    /// An inequality as one condition for each entry, and their shape.
    pub fn conditions(
        &mut self,
        expr: &'a Expr,
        frame: &mut Frame<'a>,
    ) -> Result<(Vec<Condition>, Vec<usize>)> {
        let (values, strict) = match self.comparison(expr, frame)? {
            Some((gap, relation @ (Relation::Greater | Relation::AtLeast))) => {
                (gap, relation == Relation::Greater)
            }
            Some((gap, relation @ (Relation::Less | Relation::AtMost))) => {
                (gap.map(|node| self.builder.graph.neg(node)), relation == Relation::Less)
            }
            _ => {
                let error = Error::new("expected a comparison with `>`, `>=`, `<` or `<=`");
                return Err(error.help("write it as in `x > 0`").at(self.place(frame, &expr.span)));
            }
        };
        Ok((values.nodes.iter().map(|&value| Condition { value, strict }).collect(), values.shape))
    }

    fn note(&mut self, value: &Array, frame: &Frame<'a>, span: &Span) {
        if frame.in_prelude {
            return;
        }
        for &node in value.nodes.iter().filter(|&&n| self.builder.graph.degree(n).is_none()) {
            self.culprits.entry(node).or_insert_with(|| (frame.source, span.clone()));
        }
        self.division_places.resize(self.builder.divisions.len(), (frame.source, span.clone()));
    }

    fn unplaced(&mut self, expr: &'a Expr, frame: &mut Frame<'a>) -> Result<Array> {
        match &expr.kind {
            Kind::Number { digits, exponent } => {
                let digits = self.builder.graph.constant(Rational::from(*digits));
                let base = if *exponent < 0 { (1, 10) } else { (10, 1) };
                let base = self.builder.graph.constant(base.into());
                let scale = self.builder.graph.pow(base, exponent.unsigned_abs());
                Ok(self.builder.graph.mul(digits, scale).into())
            }
            Kind::Name(name) => self.value_of(name, frame),
            Kind::Negate(operand) => {
                Ok(self.expr(operand, frame)?.map(|node| self.builder.graph.neg(node)))
            }
            Kind::Transpose(operand) => self.expr(operand, frame)?.transpose(),
            Kind::Chain(first, rest) => {
                let mut total = self.expr(first, frame)?;
                for (operator, operand) in rest {
                    let span = first.span.start..operand.span.end;
                    let right = self.expr(operand, frame)?;
                    let result = self.builder.operate(*operator, &total, &right);
                    total = self.placed(result, frame, &span)?;
                    self.note(&total, frame, &span);
                }
                Ok(total)
            }
            Kind::Compare(..) => Err(Error::new("a comparison is not a value")
                .help("use `=` in `equations`, and inequalities in `keep`, `where` and `if`")),
            Kind::Range(from, to) => {
                let range = self.range(from, to, frame)?;
                let shape = vec![range.clone().count()];
                Array::build(shape, |i| self.builder.graph.integer(range.start + i as i64))
            }
            Kind::Call(name, args) => self.call(name, args, frame),
            Kind::Index(base, subscripts) => self.index(base, subscripts, frame),
            Kind::Array(items) => self.array(items, frame),
        }
    }

    pub(super) fn global(&self, name: &str, frame: &Frame<'a>) -> Option<&(usize, Binding<'a>)> {
        self.globals.get(name).filter(|entry| entry.0 < frame.visible)
    }

    pub(super) fn visible_names(&self, frame: &Frame<'a>, functions: bool) -> Vec<&'a str> {
        let wanted = |(order, binding): &(usize, Binding)| {
            *order < frame.visible && matches!(binding, Binding::Function(_)) == functions
        };
        let mut names: Vec<_> = self.globals.iter().filter(|entry| wanted(entry.1)).collect();
        names.order_by_key(|entry| entry.1.0);
        names.into_iter().map(|entry| *entry.0).collect()
    }

    fn value_of(&mut self, name: &str, frame: &Frame<'a>) -> Result<Array> {
        if let Some((_, value)) = frame.locals.iter().rfind(|local| local.0 == name) {
            return Ok(value.clone());
        }
        match self.global(name, frame) {
            Some((_, Binding::Value(value))) => Ok(value.clone()),
            Some(_) => Err(Error::new(format!("`{name}` is a function"))
                .help(format!("call it, as in `{name}(...)`"))),
            None if name == "pi" => Ok(self.builder.graph.constant(PI).into()),
            None => {
                let locals = frame.locals.iter().map(|local| local.0);
                let help = suggest(name, locals.chain(self.visible_names(frame, false)));
                Err(Error::new(format!("unknown name `{name}`")).help(help))
            }
        }
    }

    fn integer(&mut self, expr: &'a Expr, frame: &mut Frame<'a>) -> Result<i64> {
        let value = self.expr(expr, frame)?;
        self.placed(self.builder.integer(&value), frame, &expr.span)
    }

    pub(super) fn range(
        &mut self,
        from: &'a Expr,
        to: &'a Expr,
        frame: &mut Frame<'a>,
    ) -> Result<Range<i64>> {
        let range = self.integer(from, frame)?..self.integer(to, frame)?;
        entries(&[range.end.saturating_sub(range.start).max(1) as usize])?;
        Ok(range)
    }

    fn iterate(&mut self, over: &'a Expr, frame: &mut Frame<'a>) -> Result<Vec<Array>> {
        if let Kind::Range(from, to) = &over.kind {
            let range = self.range(from, to, frame)?;
            self.builder.charge(range.clone().count())?;
            return Ok(range.map(|i| self.builder.graph.integer(i).into()).collect());
        }
        let array = self.expr(over, frame)?;
        let &count = array.shape.first().ok_or_else(|| array.wrong_shape("a range or an array"))?;
        let row = |i| array.select(&[Selection { indices: vec![i], keeps_axis: false }]);
        (0..count).map(row).collect()
    }

    fn holds(&mut self, test: &'a Expr, frame: &mut Frame<'a>) -> Result<bool> {
        let (gap, relation) = self.comparison(test, frame)?.ok_or_else(|| {
            Error::new("`if` needs a comparison").help("write it as in `if i < j`")
        })?;
        let gap = self.builder.integer(&gap)?;
        Ok(match relation {
            Relation::Equal => gap == 0,
            Relation::NotEqual => gap != 0,
            Relation::Less => gap < 0,
            Relation::AtMost => gap <= 0,
            Relation::Greater => gap > 0,
            Relation::AtLeast => gap >= 0,
        })
    }

    fn array(&mut self, items: &'a [Item], frame: &mut Frame<'a>) -> Result<Array> {
        Array::stack(&self.parts(items, frame)?)
    }

    /// The values of `items`, one for each combination that their clauses allow.
    pub(super) fn parts(&mut self, items: &'a [Item], frame: &mut Frame<'a>) -> Result<Vec<Array>> {
        let mut parts = Vec::new();
        for item in items {
            self.each(&item.clauses, frame, &mut |this, frame| {
                parts.push(this.expr(&item.expr, frame)?);
                entries(&[parts.len()]).map(drop)
            })?;
        }
        Ok(parts)
    }

    fn index(
        &mut self,
        base: &'a Expr,
        subscripts: &'a [Option<Expr>],
        frame: &mut Frame<'a>,
    ) -> Result<Array> {
        let array = self.expr(base, frame)?;
        // Taking part of a named array costs only the part.
        if matches!(base.kind, Kind::Name(_)) {
            self.builder.work -= array.nodes.len() - array.nodes.len().div_ceil(64);
        }
        if subscripts.len() > array.shape.len() {
            let message =
                format!("shape mismatch: too many indices for {}", describe(&array.shape));
            return Err(Error::new(message).help("give at most one index for each axis"));
        }
        let mut selections = Vec::new();
        for (subscript, &extent) in subscripts.iter().zip(&array.shape) {
            let Some(expr) = subscript else {
                selections.push(Selection { indices: (0..extent).collect(), keeps_axis: true });
                continue;
            };
            let value = self.expr(expr, frame)?;
            let index = |&node: &Node| {
                let index = self.builder.integer(&node.into())?;
                usize::try_from(index).ok().filter(|&index| index < extent).ok_or_else(|| {
                    let shape = describe(&array.shape);
                    Error::new(format!("index {index} is out of range for {shape}"))
                        .help(format!("indices start at 0, so the last is {}", extent - 1))
                })
            };
            let indices =
                self.placed(value.nodes.iter().map(index).collect(), frame, &expr.span)?;
            selections.push(Selection { indices, keeps_axis: !value.shape.is_empty() });
        }
        array.select(&selections)
    }
}
