//! The pattern of an elimination template, as an SVG image.

use std::fmt::Write;

use super::record::Record;
use crate::budget::Budget;
use crate::error::{Error, Result};
use crate::graph::Problem;

/// Pixels across the pattern, and the most across one entry.
const WIDTH: f64 = 720.0;
const LARGEST_CELL: f64 = 24.0;
/// Pixels around the pattern, and in the line of the legend.
const MARGIN: f64 = 12.0;
const LEGEND_HEIGHT: f64 = 28.0;
/// Pixels across one entry of the legend.
const LEGEND_WIDTH: f64 = 120.0;
/// The share of its cell that an entry fills.
const FILL: f64 = 0.88;

/// One square for each entry that is not always zero, in the colour of its block of columns. `system` is the
/// one that the plan of `record` solves.
pub fn picture(system: &Problem, record: &Record, budget: &Budget) -> Result<String> {
    let template = record.action.plan.as_ref().ok_or_else(|| {
        Error::new("a homotopy has no template to draw")
            .help("ask for one with --backend action-matrix")
    })?;
    let matrix = template.instantiate(system, budget)?;
    let blocks = [
        ("excess", matrix.excess, "#8a919c"),
        ("reducible", matrix.reducible + matrix.spare, "#d9730d"),
        ("basis", matrix.basis, "#1f6fc5"),
    ];
    let (rows, cols) = (matrix.rows.len(), matrix.rows.len() + matrix.basis);
    let cell = (WIDTH / cols as f64).min(LARGEST_CELL);
    let width = (cell * cols as f64).max(LEGEND_WIDTH * blocks.len() as f64) + 2.0 * MARGIN;
    let height = cell * rows as f64 + LEGEND_HEIGHT + 2.0 * MARGIN;
    let mut svg = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width:.0}\" height=\"{height:.0}\" \
         font-family=\"sans-serif\" font-size=\"14\">\n<title>{}: {rows} by {cols}</title>\n\
         <rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n",
        system.name
    );
    let mut first = 0;
    for (index, (name, count, colour)) in blocks.into_iter().enumerate() {
        let mut squares = String::new();
        for (row, entries) in matrix.rows.iter().enumerate() {
            for (col, _) in entries.iter().filter(|entry| (first..first + count).contains(&entry.0))
            {
                let _ = write!(squares, "M{col} {row}h{FILL}v{FILL}h-{FILL}z");
            }
        }
        let (x, y) = (MARGIN + LEGEND_WIDTH * index as f64, height - MARGIN);
        let _ = writeln!(
            svg,
            "<g fill=\"{colour}\"><text x=\"{x}\" y=\"{y:.0}\">{count} {name}</text>\
             <g transform=\"translate({MARGIN} {MARGIN}) scale({cell:.3})\">\
             <rect x=\"{first}\" width=\"{count}\" height=\"{rows}\" opacity=\"0.1\"/><path d=\"{squares}\"/></g></g>"
        );
        first += count;
    }
    Ok(svg + "</svg>\n")
}
