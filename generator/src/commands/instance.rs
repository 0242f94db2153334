//! Fields as JSON: a map from each one's name to a number, or to nested lists row by row.

use std::ops::Range;
use std::path::Path;

use serde_json::Value;

use super::json::{read_map, read_text};
use crate::error::{Error, Result};
use crate::graph::{Field, ranges};
use crate::spec::suggest;

/// The size of an instance's file.
const MAX_MEGABYTES: u64 = 16;

/// The flattened inputs in the file at `path`, or on standard input if that is `-`.
pub fn read(path: &Path, inputs: &[Field]) -> Result<Vec<f64>> {
    let wanted: Vec<Wanted> = inputs.iter().map(|field| Wanted { field, axis: None }).collect();
    let file = Entries::read(path, &wanted)?;
    let arrays = wanted.iter().map(|&wanted| file.array(wanted));
    Ok(arrays.collect::<Result<Vec<_>>>()?.concat())
}

/// A flattened model with these `fields`, of which only the `fitted` ones are needed and read.
pub fn read_model(path: &Path, fields: &[Field], fitted: &[&str]) -> Result<Vec<f64>> {
    let wanted: Vec<Wanted> = fields.iter().map(|field| Wanted { field, axis: None }).collect();
    let file = Entries::read(path, &wanted)?;
    let array = |&wanted: &Wanted| match fitted.contains(&wanted.field.name.as_str()) {
        true => file.array(wanted),
        false => Ok(vec![f64::NAN; wanted.field.nodes.len()]),
    };
    Ok(wanted.iter().map(array).collect::<Result<Vec<_>>>()?.concat())
}

/// The map of `fields`, whose flattened entry `i` is `entry(i)`.
pub fn write(fields: &[Field], entry: impl Fn(usize) -> Value) -> Value {
    let own = |(field, range): (&Field, Range<usize>)| {
        (field.name.clone(), nested(range.map(&entry).collect(), &field.shape))
    };
    Value::Object(ranges(fields).map(own).collect())
}

/// The map from each of `returns` to that from each of `inputs` to its block of a row-major `jacobian`. NaN becomes null.
pub fn write_jacobian(returns: &[Field], inputs: &[Field], jacobian: &[f64]) -> Value {
    let width = ranges(inputs).last().map_or(0, |(_, range)| range.end);
    let of_field = |(field, rows): (&Field, Range<usize>)| {
        let block = |(input, columns): (&Field, Range<usize>)| {
            let entries = rows.clone().flat_map(|row| &jacobian[row * width..][columns.clone()]);
            let shape = [&field.shape[..], &input.shape].concat();
            (input.name.clone(), nested(entries.map(|&entry| entry.into()).collect(), &shape))
        };
        (field.name.clone(), Value::Object(ranges(inputs).map(block).collect()))
    };
    Value::Object(ranges(returns).map(of_field).collect())
}

fn nested(mut values: Vec<Value>, shape: &[usize]) -> Value {
    for &extent in shape.iter().rev() {
        values = values.chunks(extent).map(Value::from).collect();
    }
    values.swap_remove(0)
}

/// A field, and the place of a further axis of any length.
#[derive(Clone, Copy)]
pub struct Wanted<'a> {
    pub field: &'a Field,
    pub axis: Option<usize>,
}

impl Wanted<'_> {
    /// `None` is any length.
    fn extents(&self) -> Vec<Option<usize>> {
        let mut extents: Vec<Option<usize>> = self.field.shape.iter().copied().map(Some).collect();
        self.axis.into_iter().for_each(|axis| extents.insert(axis, None));
        extents
    }
}

/// A file's values by name.
pub struct Entries<'a> {
    path: &'a Path,
    values: Vec<(String, Value)>,
    /// What the file should look like.
    advice: String,
}

impl<'a> Entries<'a> {
    fn read(path: &'a Path, wanted: &[Wanted]) -> Result<Self> {
        let text = read_text(path, MAX_MEGABYTES).map_err(|error| error.or_help(advice(wanted)))?;
        Self::new(
            path,
            read_map(path, &text).map_err(|error| error.or_help(advice(wanted)))?,
            wanted,
        )
    }

    pub fn new(path: &'a Path, values: Vec<(String, Value)>, wanted: &[Wanted]) -> Result<Self> {
        let file = Self { path, values, advice: advice(wanted) };
        let names = || wanted.iter().map(|wanted| wanted.field.name.as_str());
        match file.values.iter().find(|(key, _)| names().all(|name| name != key)) {
            Some((key, _)) => {
                let cause = format!("the spec has no input `{}`", key.escape_debug());
                Err(file.refuse(cause).help(suggest(key, names())))
            }
            None => Ok(file),
        }
    }

    pub fn has(&self, name: &str) -> bool {
        self.values.iter().any(|entry| entry.0 == name)
    }

    pub fn refuse(&self, cause: String) -> Error {
        Error::io("use", self.path, cause).help(&self.advice)
    }

    pub fn array(&self, wanted: Wanted) -> Result<Vec<f64>> {
        let name = &wanted.field.name;
        let mut given = self.values.iter().filter(|entry| entry.0 == *name);
        let value = match (given.next(), given.next()) {
            (Some((_, value)), None) => value,
            (None, _) => return Err(self.refuse(format!("the input `{name}` is missing"))),
            _ => return Err(self.refuse(format!("the input `{name}` is given twice"))),
        };
        let mut flat = Vec::new();
        match flatten(value, &mut wanted.extents(), wanted.axis.is_some(), &mut flat) {
            Ok(()) => Ok(flat),
            Err(Misfit { indices, cause }) => {
                Err(self.refuse(format!("`{name}{indices}` {cause}")))
            }
        }
    }
}

/// What a file with these fields should look like.
pub fn advice(wanted: &[Wanted]) -> String {
    let entry =
        |wanted: &Wanted| format!("\"{}\": {}", wanted.field.name, outline(&wanted.extents()));
    format!("write {{{}}}", wanted.iter().map(entry).collect::<Vec<_>>().join(", "))
}

fn outline(extents: &[Option<usize>]) -> String {
    let count = |extent: &Option<usize>| extent.map_or("n".to_owned(), |count| count.to_string());
    match extents {
        [] => "a number".to_owned(),
        [extent] => format!("[{} numbers]", count(extent)),
        [extent, rest @ ..] => format!("[{} of {}]", count(extent), outline(rest)),
    }
}

/// A part of a value that does not have its shape.
struct Misfit {
    /// Where it is, as in `[2][0]`.
    indices: String,
    cause: String,
}

/// An open extent is set by the first list on its axis.
fn flatten(
    value: &Value,
    extents: &mut [Option<usize>],
    allows_null: bool,
    flat: &mut Vec<f64>,
) -> std::result::Result<(), Misfit> {
    match (value, &mut *extents) {
        (Value::Number(number), []) => flat.extend(number.as_f64()),
        (Value::Null, []) if allows_null => flat.push(f64::NAN),
        (Value::Array(items), [extent, rest @ ..])
            if extent.is_none_or(|count| count == items.len()) =>
        {
            *extent = Some(items.len());
            for (index, item) in items.iter().enumerate() {
                flatten(item, rest, allows_null, flat).map_err(|misfit| Misfit {
                    indices: format!("[{index}]{}", misfit.indices),
                    ..misfit
                })?;
            }
        }
        _ => {
            let found = match value {
                Value::Array(items) => format!("a list of {}", items.len()),
                other => other.to_string().chars().take(40).collect(),
            };
            let cause = format!("should be {}, but is {found}", outline(extents));
            return Err(Misfit { indices: String::new(), cause });
        }
    }
    Ok(())
}
