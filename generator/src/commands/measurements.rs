//! An estimator's inputs, from JSON and CSV files.

use std::path::{Path, PathBuf};

use serde_json::Value;

use super::instance::{Entries, Wanted, advice};
use super::{csv, json};
use crate::error::{Error, Result};
use crate::graph::{Estimation, Field, MeasurementKind};
use crate::words::counted;

/// Room for a million pairs of rays.
const MAX_MEGABYTES: u64 = 256;
/// The key of the weights, unless an input has that name.
const WEIGHTS: &str = "weights";

/// The flat inputs.
pub struct Inputs {
    /// For each kind its measurements, one after another, and their weights.
    pub kinds: Vec<csv::Table>,
    pub shared: Vec<f64>,
}

/// Reads the files that `arguments` name. That of a table may start with `KIND=`. A kind that no file has gets no measurements.
pub fn read(arguments: &[PathBuf], estimation: &Estimation) -> Result<Inputs> {
    let mut kinds: Vec<Option<csv::Table>> = estimation.kinds.iter().map(|_| None).collect();
    let mut shared = estimation.shared().next().is_none().then(Vec::new);
    let wanted: Vec<Wanted> = estimation
        .inputs
        .iter()
        .map(|input| Wanted { field: &input.field, axis: input.axis })
        .collect();
    for argument in arguments {
        let (kind, path) = kind_and_path(argument, estimation);
        let formats = formats(estimation, kind, &wanted);
        let text = json::read_text(path, MAX_MEGABYTES)
            .map_err(|error| if path.is_file() { error.more_help(&formats) } else { error })?;
        let is_json = text.trim_start().starts_with(['{', '['])
            || path.extension().is_some_and(|extension| extension == "json");
        let tables = match (is_json, kind) {
            (true, _) => {
                let values =
                    json::read_map(path, &text).map_err(|error| error.or_help(&formats))?;
                from_json(path, values, estimation, &wanted, &mut shared)?
            }
            (false, Some(kind)) => {
                let data: Vec<&Field> = estimation.data(&estimation.kinds[kind]).collect();
                vec![(kind, csv::read(path, &text, &data).map_err(|error| error.help(&formats))?)]
            }
            (false, None) => {
                return Err(Error::io(
                    "use",
                    path,
                    "it is not JSON, and a table needs the name of its kind",
                )
                .help(formats));
            }
        };
        for (kind, table) in tables {
            if kinds[kind].replace(table).is_some() {
                return Err(Error::io("use", path, "an earlier file has these measurements too")
                    .help("give each kind in one file"));
            }
        }
    }
    let Some(shared) = shared else {
        let shared: Vec<Wanted> =
            wanted.iter().copied().filter(|wanted| wanted.axis.is_none()).collect();
        let help = format!("{} in a JSON file, which may be a further `--input`", advice(&shared));
        return Err(
            Error::new(format!("the input `{}` is missing", shared[0].field.name)).help(help)
        );
    };
    let none = || csv::Table { values: Vec::new(), weights: None };
    Ok(Inputs {
        kinds: kinds.into_iter().map(|table| table.unwrap_or_else(none)).collect(),
        shared,
    })
}

fn kind_and_path<'a>(argument: &'a Path, estimation: &Estimation) -> (Option<usize>, &'a Path) {
    let named = argument
        .to_str()
        .filter(|_| estimation.names_kinds())
        .and_then(|text| text.split_once('='));
    let named = named.and_then(|(name, path)| {
        Some((estimation.kinds.iter().position(|kind| kind.name == name)?, Path::new(path)))
    });
    named.map_or(((estimation.kinds.len() == 1).then_some(0), argument), |(kind, path)| {
        (Some(kind), path)
    })
}

/// The advice for a file that cannot be read.
fn formats(estimation: &Estimation, kind: Option<usize>, wanted: &[Wanted]) -> String {
    let own = &estimation.kinds[kind.unwrap_or(0)];
    let columns: Vec<String> = estimation
        .data(own)
        .map(|field| format!("{} of `{}`", field.nodes.len(), field.name))
        .collect();
    let flag =
        if kind.is_some() { String::new() } else { format!(", as `--input {}=FILE`", own.name) };
    format!(
        "the formats are JSON and CSV. In JSON, {}. In CSV, write a line for each measurement, with {}{flag}",
        advice(wanted),
        columns.join(", then ")
    )
}

/// The kinds that the file has, each with its place.
fn from_json(
    path: &Path,
    mut values: Vec<(String, Value)>,
    estimation: &Estimation,
    wanted: &[Wanted],
    shared: &mut Option<Vec<f64>>,
) -> Result<Vec<(usize, csv::Table)>> {
    let is_free = wanted.iter().all(|wanted| wanted.field.name != WEIGHTS);
    let weights =
        values.iter().position(|entry| is_free && entry.0 == WEIGHTS).map(|at| values.remove(at).1);
    let file = Entries::new(path, values, wanted)?;
    if estimation.shared().any(|field| file.has(&field.name)) {
        let arrays =
            wanted.iter().filter(|wanted| wanted.axis.is_none()).map(|&wanted| file.array(wanted));
        *shared = Some(arrays.collect::<Result<Vec<_>>>()?.concat());
    }
    let is_common = |input: &usize| {
        estimation.kinds.iter().filter(|kind| kind.inputs.contains(input)).count() > 1
    };
    let has = |input: &usize| file.has(&wanted[*input].field.name);
    let is_given = |kind: &MeasurementKind| {
        kind.inputs.iter().all(has)
            || kind.inputs.iter().any(|input| has(input) && !is_common(input))
    };
    let mut tables = Vec::new();
    for (index, kind) in estimation.kinds.iter().enumerate().filter(|(_, kind)| is_given(kind)) {
        let values = rows(
            &file,
            kind.inputs.iter().map(|&input| wanted[input]),
            estimation.measurement(kind).len(),
        )?;
        tables.push((index, csv::Table { values, weights: None }));
    }
    let lists = match weights {
        Some(Value::Object(lists)) => lists.into_iter().collect(),
        Some(list) if estimation.kinds.len() > 1 => {
            return Err(file.refuse(format!(
                "`{WEIGHTS}` should be a map from kinds to lists, but is {:.40}",
                list.to_string()
            )));
        }
        list => Vec::from_iter(list.map(|list| (estimation.kinds[0].name.clone(), list))),
    };
    for (name, list) in lists {
        let table = tables.iter_mut().find(|(kind, _)| estimation.kinds[*kind].name == name);
        let (_, table) = table.ok_or_else(|| {
            file.refuse(format!(
                "it has weights for `{}`, but no such measurements",
                name.escape_debug()
            ))
        })?;
        table.weights = Some(
            serde_json::from_value(list)
                .map_err(|_| file.refuse(format!("`{WEIGHTS}` should be a list of numbers")))?,
        );
    }
    Ok(tables)
}

/// The measurements with these `data`, of `width` numbers each.
fn rows<'a>(
    file: &Entries,
    data: impl Iterator<Item = Wanted<'a>>,
    width: usize,
) -> Result<Vec<f64>> {
    let (mut rows, mut first, mut start) = (Vec::new(), None, 0);
    for wanted in data {
        let (Field { name, shape, nodes, .. }, flat) = (wanted.field, file.array(wanted)?);
        let (count, inner) =
            (flat.len() / nodes.len(), shape[wanted.axis.unwrap_or(0)..].iter().product());
        let (other, expected) = *first.get_or_insert((name, count));
        if count != expected {
            let has = counted(count, "measurement");
            return Err(file.refuse(format!(
                "the lengths differ: `{name}` has {has}, and `{other}` has {expected}"
            )));
        }
        rows.resize(count * width, 0.0);
        for (index, piece) in flat.chunks(inner).enumerate() {
            rows[index % count * width + start + index / count * inner..][..inner]
                .copy_from_slice(piece);
        }
        start += nodes.len();
    }
    Ok(rows)
}
