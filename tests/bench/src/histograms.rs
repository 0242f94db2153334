//! One small chart for each solver: scenes by decade of error, on a logarithmic scale so that one miss shows.

use std::fmt::Write;

use crate::Outcome;
use crate::catalog::Entry;

const COLUMNS: usize = 4;
const CELL: [usize; 2] = [220, 110];
const BAR: usize = 12;
const TALLEST: f64 = 60.0;
/// The first bar has the errors below 1e-15, and the last those from 0.1 on.
const DECADES: usize = 16;
const FIRST_MISSED: usize = 10;

pub fn svg(entries: &[Entry]) -> Outcome<String> {
    let entries: Vec<&Entry> = entries.iter().filter(|entry| !entry.errors.is_empty()).collect();
    let (width, height) = (COLUMNS * CELL[0], entries.len().div_ceil(COLUMNS) * CELL[1]);
    let mut svg = format!(
        "<svg xmlns='http://www.w3.org/2000/svg' width='{width}' height='{height}' font-family='sans-serif' font-size='11'>\n\
         <rect width='100%' height='100%' fill='white'/>\n"
    );
    for (index, Entry { solver, errors, .. }) in entries.into_iter().enumerate() {
        let (x, y) = (index % COLUMNS * CELL[0] + 18, index / COLUMNS * CELL[1] + 85);
        write!(svg, "<g transform='translate({x} {y})'><text y='-68'>{}</text>", solver.name)?;
        let mut counts = [0.0_f64; DECADES];
        errors.iter().for_each(|error| {
            counts[((error.log10() + DECADES as f64) as usize).min(DECADES - 1)] += 1.0
        });
        for (bin, count) in counts.into_iter().enumerate() {
            let tall = TALLEST * count.ln_1p() / (errors.len() as f64).ln_1p();
            let colour = if bin < FIRST_MISSED { "#3b6ea5" } else { "#c0392b" };
            write!(svg, "<path d='M{} 0v-{tall:.1}h{}V0z' fill='{colour}'/>", bin * BAR, BAR - 1)?;
        }
        for bin in [0, 5, FIRST_MISSED, DECADES - 1] {
            write!(
                svg,
                "<text x='{}' y='13' text-anchor='middle' fill='#555'>1e-{}</text>",
                bin * BAR,
                DECADES - bin
            )?;
        }
        writeln!(svg, "<path d='M0 0h{}' stroke='#555'/></g>", DECADES * BAR)?;
    }
    Ok(svg + "</svg>\n")
}
