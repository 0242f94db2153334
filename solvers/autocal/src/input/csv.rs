//! Reads a table with one track a row: `x1, y1, x2, y2, ...`.
//!
//! Whatever precedes the first row of numbers is a title or a header. A header that names the
//! coordinates also orders them, and its other columns are passed over.

use std::collections::BTreeMap;

use super::Tracks;
use crate::error::{Error, Result};
use minsolve_core::cells::Dialect;

const FORMAT: &str = "each row is one track in pixels, x1,y1,x2,y2,x3,y3,..., \
                      with both cells empty where a view does not see the point";

/// Characters of a bad cell that a message shows.
const SHOWN: usize = 40;

/// Where the coordinates are in a row.
struct Columns {
    /// The cells of `x1, y1, x2, y2, ...`.
    coordinates: Vec<usize>,
    /// Cells in a row, without those that a trailing separator leaves.
    width: usize,
}

pub(super) fn read(bytes: &[u8]) -> Result<Tracks> {
    let text = decode(bytes)?;
    let is_content =
        |line: &str| line.chars().any(|c| !c.is_whitespace() && !",;|\"\u{1a}".contains(c));
    let lines = (1_usize..).zip(text.lines()).filter(|(_, line)| is_content(line));
    let content = lines.clone().filter(|(_, line)| !is_comment(line));
    let dialect = Dialect::sniff(content.clone().map(|(_, line)| line));

    let Some((first, first_row)) = content.clone().find(|(_, line)| is_row(dialect, line)) else {
        return Err(
            Error::invalid("there are no tracks, as no line is a row of numbers").help(FORMAT)
        );
    };
    // NumPy writes its header as a comment.
    let preamble = lines.take_while(|(number, _)| *number < first);
    let header =
        preamble.filter_map(|(number, line)| Some((number + 1, named_columns(dialect, line)?)));
    let (first, columns) = match header.last() {
        Some(found) => found,
        None => (first, plain_columns(dialect, first_row).map_err(|why| bad_line(first, why))?),
    };

    let mut tracks = Tracks::unnamed(columns.coordinates.len() / 2)?;
    let (mut cells, mut row) = (Vec::new(), Vec::new());
    for (number, line) in content.skip_while(|(number, _)| *number < first) {
        cells.clear();
        cells.extend(dialect.split(line));
        parse_row(dialect, &columns, &cells, &mut row)
            .and_then(|()| tracks.push_row(&row))
            .map_err(|why| bad_line(number, why))?;
    }
    Ok(tracks)
}

fn bad_line(number: usize, why: String) -> Error {
    Error::invalid(format!("line {number}: {why}")).help(FORMAT)
}

/// The file as text. Numbers are ASCII in every code page, so a title in an unknown one does no
/// harm.
fn decode(bytes: &[u8]) -> Result<String> {
    let text = minsolve_core::text::decode(bytes).unwrap_or_else(|_| {
        String::from_utf8_lossy(bytes).replace("\r\n", "\n").replace('\r', "\n")
    });
    if text.contains('\0') {
        return Err(Error::invalid("this is neither a text file of tracks nor a COLMAP database")
            .help("save a spreadsheet as CSV, and photographs as JPEG or PNG"));
    }
    Ok(text)
}

/// Whether a line is a comment, a Markdown fence or a row of units. A row that starts with one of a
/// spreadsheet's errors, such as `#DIV/0!`, is none of these.
fn is_comment(line: &str) -> bool {
    let line = line.trim_start();
    if let Some(rest) = line.strip_prefix('#') {
        let word = rest.split([',', ';', '|', '\t', ' ']).next().unwrap_or_default();
        return !(word == "N/A"
            || word.starts_with(char::is_uppercase) && word.ends_with(['!', '?']));
    }
    let is_unit = |word: &str| {
        ["", "px", "pixel", "pixels"].iter().any(|unit| word.eq_ignore_ascii_case(unit))
    };
    line.starts_with("```") || line.split(|c: char| !c.is_alphanumeric()).all(is_unit)
}

/// Whether a line is data, sound or not, rather than a title or a header.
fn is_row(dialect: Dialect, line: &str) -> bool {
    let (numbers, others) = dialect.count_cells(line);
    // Data frames without column names number their columns.
    let counts_from = |start: usize| {
        let cells = dialect.split(line).filter(|cell| !cell.is_empty());
        (start..).zip(cells).all(|(i, cell)| cell.parse() == Ok(i))
    };
    numbers >= 2 && numbers > others && !counts_from(0) && !counts_from(1)
}

/// The columns of a header that has an x and a y for each view, like `x1`, `Y_2` or `view3.x [px]`.
fn named_columns(dialect: Dialect, line: &str) -> Option<Columns> {
    let cells: Vec<&str> = dialect.split(line.trim_start_matches(['#', ' '])).collect();
    let mut views: BTreeMap<u64, [Option<usize>; 2]> = BTreeMap::new();
    for (column, cell) in cells.iter().enumerate() {
        if let Some((view, axis)) = coordinate_name(cell)
            && views.entry(view).or_default()[axis].replace(column).is_some()
        {
            return None;
        }
    }
    let coordinates: Vec<usize> = views.into_values().flatten().collect::<Option<_>>()?;
    let width = cells.iter().rposition(|cell| !cell.is_empty())? + 1;
    (coordinates.len() >= 4).then_some(Columns { coordinates, width })
}

/// The view number and axis that a column's name gives.
fn coordinate_name(name: &str) -> Option<(u64, usize)> {
    let name = name.to_ascii_lowercase();
    let axis = name.split(|c: char| !c.is_alphabetic()).find_map(|word| match word {
        "x" | "u" => Some(0),
        "y" | "v" => Some(1),
        _ => None,
    })?;
    let digits: String = name.chars().filter(char::is_ascii_digit).collect();
    Some((digits.parse().ok()?, axis))
}

/// Without names, every column of the first row is a coordinate.
fn plain_columns(dialect: Dialect, row: &str) -> std::result::Result<Columns, String> {
    let cells: Vec<&str> = dialect.split(row).collect();
    if cells.len() % 2 == 1 && cells.last() != Some(&"") {
        return Err(format!("{} cells cannot be an x and a y for each view", cells.len()));
    }
    let width = cells.len() / 2 * 2;
    Ok(Columns { coordinates: (0..width).collect(), width })
}

fn parse_row(
    dialect: Dialect,
    columns: &Columns,
    cells: &[&str],
    row: &mut Vec<f64>,
) -> std::result::Result<(), String> {
    let (found, width) = (cells.len(), columns.width);
    if found < width || cells[width..].iter().any(|cell| !cell.is_empty()) {
        return Err(format!("the row has {found} cells, but the table has {width} columns"));
    }
    row.clear();
    for &column in &columns.coordinates {
        row.push(dialect.number(cells[column]).ok_or_else(|| {
            let shown: String = cells[column].chars().take(SHOWN).collect();

            let mixed = shown.replace(',', ".").parse::<f64>().is_ok();
            let hint = if mixed { "; the other rows use another decimal mark" } else { "" };
            format!("{shown:?} in column {} is not a number{hint}", column + 1)
        })?);
    }
    Ok(())
}
