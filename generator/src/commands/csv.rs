//! A table of measurements as text, with one on each line.

use std::path::Path;

use minsolve_core::cells::Dialect;

use crate::error::{Error, Result};
use crate::graph::Field;
use crate::words::counted;

/// What a header calls the column of weights.
const WEIGHTS: [&str; 2] = ["weight", "weights"];
/// Cells that look like the start of a comment. Skipping their lines would shift the numbers of all later measurements.
const SPREADSHEET_ERRORS: [&str; 7] =
    ["#N/A", "#DIV/0!", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!"];

/// Its number in the file, and its text.
type Line<'a> = (usize, &'a str);

pub struct Table {
    /// The measurements one after another.
    pub values: Vec<f64>,
    pub weights: Option<Vec<f64>>,
}

/// Reads `text`, which came from `path`, as measurements with these `data`.
pub fn read(path: &Path, text: &str, data: &[&Field]) -> Result<Table> {
    let lines: Vec<Line> =
        (1..).zip(text.lines()).filter(|(_, line)| !is_skipped(line.trim())).collect();
    let dialect = Dialect::sniff(lines.iter().map(|line| line.1));
    let mut lines = without_margins(&lines, &dialect).iter().peekable();
    let entries: usize = data.iter().map(|field| field.nodes.len()).sum();
    let header = lines.next_if(|(_, line)| matches!(dialect.count_cells(line), (0, 1..)));
    let names = header.map(|(_, line)| dialect.split(line).collect::<Vec<_>>());
    let layout = Layout::new(names.as_deref(), data, entries);
    let mut table = Table { values: Vec::new(), weights: layout.weight.map(|_| Vec::new()) };
    let mut row = Vec::new();
    for (number, line) in lines {
        let refuse = |cause: String| Error::io("use", path, format!("line {number} {cause}"));
        row.clear();
        for (column, cell) in dialect.split(line).enumerate() {
            let shown = || cell.escape_debug().take(40).collect::<String>();
            let is_ignored = || !layout.columns.contains(&column) && layout.weight != Some(column);
            row.push(
                dialect
                    .number(cell)
                    .or_else(|| is_ignored().then_some(f64::NAN))
                    .ok_or_else(|| refuse(format!("has `{}`, which is not a number", shown())))?,
            );
        }
        // Some programs end each line with a separator.
        let is_complete = row.len() == layout.width
            || row.len() == layout.width + 1 && dialect.split(line).last() == Some("");
        if !is_complete {
            return Err(refuse(format!(
                "has {}, and should have {}",
                counted(row.len(), "number"),
                layout.width
            )));
        }
        table.values.extend(layout.columns.iter().map(|&column| row[column]));
        table
            .weights
            .iter_mut()
            .zip(layout.weight)
            .for_each(|(weights, column)| weights.push(row[column]));
    }
    if table.values.is_empty() {
        Err(Error::io("use", path, "it has no line of numbers"))
    } else {
        Ok(table)
    }
}

fn is_skipped(line: &str) -> bool {
    let is_comment = line.starts_with(['#', '%'])
        && !SPREADSHEET_ERRORS.iter().any(|error| line.starts_with(error));
    line.is_empty() || is_comment || line.starts_with("sep=")
}

/// Leaves out a spreadsheet's title, and the empty rows after the title and after the table. Any other empty row is a missing
/// measurement, so that the later ones keep their numbers.
fn without_margins<'a>(lines: &'a [Line<'a>], dialect: &Dialect) -> &'a [Line<'a>] {
    let is_empty = |line: &&Line| dialect.split(line.1).all(str::is_empty);
    let is_title = |line: &&Line| {
        let mut rest = dialect.split(line.1).skip(1).peekable();
        dialect.count_cells(line.1) == (0, 1) && rest.peek().is_some() && rest.all(str::is_empty)
    };
    let above = match lines.first().filter(is_title) {
        Some(_) => lines.iter().take_while(|line| is_title(line) || is_empty(line)).count(),
        None => 0,
    };
    let below = lines[above..].iter().rev().take_while(is_empty).count();
    &lines[above..lines.len() - below]
}

/// Which column holds what.
struct Layout {
    width: usize,
    /// That of each entry of a measurement.
    columns: Vec<usize>,
    weight: Option<usize>,
}

impl Layout {
    /// If the header's names start with those of the data, they say which columns each has. Otherwise the columns are in order.
    fn new(header: Option<&[&str]>, data: &[&Field], entries: usize) -> Self {
        let header = header.map_or(&[][..], |names| names.strip_suffix(&[""]).unwrap_or(names));
        let owner = |name: &str| {
            let is_of = |field: &&&Field| {
                name.strip_prefix(&field.name)
                    .is_some_and(|rest| !rest.starts_with(char::is_alphabetic))
            };
            data.iter().filter(is_of).max_by_key(|field| field.name.len()).map(|field| &field.name)
        };
        let weight = header.iter().position(|name| {
            owner(name).is_none() && WEIGHTS.iter().any(|word| name.eq_ignore_ascii_case(word))
        });
        let named = |field: &&Field| {
            let columns: Vec<usize> =
                (0..header.len()).filter(|&at| owner(header[at]) == Some(&field.name)).collect();
            (columns.len() == field.nodes.len()).then_some(columns)
        };
        if let Some(columns) = data.iter().map(named).collect::<Option<Vec<_>>>() {
            return Self { width: header.len(), columns: columns.concat(), weight };
        }
        let weight = weight.filter(|&column| column <= entries);
        let width = entries + usize::from(weight.is_some());
        Self {
            width,
            columns: (0..width).filter(|&column| Some(column) != weight).collect(),
            weight,
        }
    }
}
