//! Fields as JSON: a map from each one's name to a number, or to nested lists row by row.

use std::path::Path;

use serde_json::Value;

use super::json::read_map;
use crate::error::{Error, Result};
use crate::graph::{Estimation, Field, ranges};
use crate::spec::suggest;
use crate::words::counted;

/// The size of an instance's file, and of one with measurements: room for a million pairs of rays.
const MAX_MEGABYTES: u64 = 16;
const MAX_MEASUREMENT_MEGABYTES: u64 = 256;

/// An estimator's flat inputs.
pub struct Data {
    pub measurements: Vec<f64>,
    pub shared: Vec<f64>,
}

/// The flattened inputs in the file at `path`, or on standard input if that is `-`.
pub fn read(path: &Path, inputs: &[Field]) -> Result<Vec<f64>> {
    let wanted: Vec<Wanted> = inputs.iter().map(|field| Wanted { field, axis: None }).collect();
    let file = Entries::read(path, MAX_MEGABYTES, &wanted)?;
    let arrays = wanted.iter().map(|&wanted| file.array(wanted));
    Ok(arrays.collect::<Result<Vec<_>>>()?.concat())
}

/// The same with any number of measurements, in which `null` stands for a number that is not finite.
pub fn read_measurements(path: &Path, inputs: &[Field], estimation: &Estimation) -> Result<Data> {
    let wanted = inputs.iter().zip(&estimation.axes).map(|(field, &axis)| Wanted { field, axis });
    let wanted: Vec<Wanted> = wanted.collect();
    let file = Entries::read(path, MAX_MEASUREMENT_MEGABYTES, &wanted)?;
    let width = estimation.measurement.len();
    let mut data = Data { measurements: Vec::new(), shared: Vec::new() };
    let (mut first, mut start) = (None, 0);
    for &wanted in &wanted {
        let (Field { name, shape, nodes, .. }, flat) = (wanted.field, file.array(wanted)?);
        let Some(axis) = wanted.axis else {
            data.shared.extend(flat);
            continue;
        };
        let (size, inner) = (nodes.len() / shape[axis], shape[axis + 1..].iter().product());
        let count = flat.len() / size;
        let (other, expected) = *first.get_or_insert((name, count));
        if count != expected {
            let has = counted(count, "measurement");
            let cause =
                format!("the lengths differ: `{name}` has {has}, and `{other}` has {expected}");
            return Err(file.refuse(cause));
        }
        data.measurements.resize(count * width, 0.0);
        for (index, piece) in flat.chunks(inner).enumerate() {
            let place = index % count * width + start + index / count * inner;
            data.measurements[place..][..inner].copy_from_slice(piece);
        }
        start += size;
    }
    Ok(data)
}

/// A flattened model with these `fields`, of which only the `fitted` ones are needed and read.
pub fn read_model(path: &Path, fields: &[Field], fitted: &[&str]) -> Result<Vec<f64>> {
    let wanted: Vec<Wanted> = fields.iter().map(|field| Wanted { field, axis: None }).collect();
    let file = Entries::read(path, MAX_MEGABYTES, &wanted)?;
    let array = |&wanted: &Wanted| match fitted.contains(&wanted.field.name.as_str()) {
        true => file.array(wanted),
        false => Ok(vec![f64::NAN; wanted.field.nodes.len()]),
    };
    Ok(wanted.iter().map(array).collect::<Result<Vec<_>>>()?.concat())
}

/// The map of `fields`, whose flattened entry `i` is `entry(i)`.
pub fn write(fields: &[Field], entry: impl Fn(usize) -> Value) -> Value {
    let nest = |(field, range): (&Field, std::ops::Range<usize>)| {
        let mut values: Vec<Value> = range.map(&entry).collect();
        for &extent in field.shape.iter().rev() {
            values = values.chunks(extent).map(Value::from).collect();
        }
        (field.name.clone(), values.swap_remove(0))
    };
    Value::Object(ranges(fields).map(nest).collect())
}

/// A field, and its axis that may have any length.
#[derive(Clone, Copy)]
struct Wanted<'a> {
    field: &'a Field,
    axis: Option<usize>,
}

impl Wanted<'_> {
    /// `None` is any length.
    fn extents(&self) -> Vec<Option<usize>> {
        let extent = |(axis, &extent)| (Some(axis) != self.axis).then_some(extent);
        self.field.shape.iter().enumerate().map(extent).collect()
    }
}

/// A file's values by name.
struct Entries<'a> {
    path: &'a Path,
    values: Vec<(String, Value)>,
    /// What the file should look like.
    advice: String,
}

impl<'a> Entries<'a> {
    fn read(path: &'a Path, megabytes: u64, wanted: &[Wanted]) -> Result<Self> {
        let entry =
            |wanted: &Wanted| format!("\"{}\": {}", wanted.field.name, outline(&wanted.extents()));
        let advice =
            format!("write {{{}}}", wanted.iter().map(entry).collect::<Vec<_>>().join(", "));
        let values = read_map(path, megabytes).map_err(|error| error.or_help(&advice))?;
        let file = Self { path, values, advice };
        let names = || wanted.iter().map(|wanted| wanted.field.name.as_str());
        match file.values.iter().find(|(key, _)| names().all(|name| name != key)) {
            Some((key, _)) => {
                let cause = format!("the spec has no input `{}`", key.escape_debug());
                Err(file.refuse(cause).help(suggest(key, names())))
            }
            None => Ok(file),
        }
    }

    fn refuse(&self, cause: String) -> Error {
        Error::io("use", self.path, cause).help(&self.advice)
    }

    fn array(&self, wanted: Wanted) -> Result<Vec<f64>> {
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
