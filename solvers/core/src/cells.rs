//! Cells and numbers as spreadsheets, scripts and people write them.

/// Separators in order of preference. A space stands for any run of spaces and tabs.
const SEPARATORS: [char; 5] = ['\t', ';', '|', ',', ' '];

/// What programs write for a missing value.
const MISSING: [&str; 7] = ["", "nan", "na", "n/a", "#n/a", "null", "none"];

/// Marks between groups of three digits, other than the point and the comma.
const GROUP_MARKS: [char; 5] = [' ', '\u{a0}', '\u{202f}', '\'', '\u{2019}'];

/// Lines that are looked at to tell the dialect: more than any preamble.
const SNIFFED_LINES: usize = 500;

/// How one file separates cells and writes numbers.
#[derive(Clone, Copy)]
pub struct Dialect {
    separator: char,
    decimal: char,
}

impl Dialect {
    /// The dialect under which the most cells are numbers and the fewest are not.
    pub fn sniff<'a>(lines: impl Iterator<Item = &'a str>) -> Self {
        let lines: Vec<&str> = lines.take(SNIFFED_LINES).collect();
        let score = |dialect: &Self| -> i64 {
            let line_score = |line: &&str| {
                let (numbers, others) = dialect.count_cells(line);
                // A line of prose says nothing about the dialect.
                if numbers > others { (numbers - others) as i64 } else { 0 }
            };
            -lines.iter().map(line_score).sum::<i64>()
        };
        let dialects = SEPARATORS
            .iter()
            .flat_map(|&separator| ['.', ','].map(|decimal| Self { separator, decimal }));
        let plain = Self { separator: ',', decimal: '.' };
        let best = dialects.min_by_key(score).filter(|best| score(best) < 0).unwrap_or(plain);
        // Where every comma has three digits after it, both readings parse. Pixel coordinates are
        // written with three decimals far more often than with grouped thousands.
        let comma = Self { decimal: ',', ..best };
        let has_point = |line: &&str| best.count_cells(line).1 == 0 && line.contains('.');
        if score(&comma) == score(&best) && !lines.iter().any(has_point) { comma } else { best }
    }

    /// The cells of a line, trimmed and without their quotes.
    pub fn split<'a>(&self, line: &'a str) -> impl Iterator<Item = &'a str> {
        let (separator, mut quoted) = (self.separator, false);
        let spaced = separator == ' ';
        line.split(move |c: char| {
            quoted ^= c == '"';
            !quoted && (c == separator || spaced && c == '\t')
        })
        .filter(move |cell| !(spaced && cell.is_empty()))
        .map(|cell| {
            cell.trim_matches(|c: char| c.is_whitespace() || "\"'\u{feff}\u{200b}".contains(c))
        })
    }

    /// How many cells of a line are numbers, and how many are neither numbers nor missing.
    pub fn count_cells(&self, line: &str) -> (usize, usize) {
        self.split(line).fold((0, 0), |(numbers, others), cell| match self.number(cell) {
            Some(value) => (numbers + usize::from(!value.is_nan()), others),
            None => (numbers, others + 1),
        })
    }

    /// The value of a cell; NaN if it is missing.
    pub fn number(&self, cell: &str) -> Option<f64> {
        if MISSING.iter().any(|word| cell.eq_ignore_ascii_case(word)) {
            return Some(f64::NAN);
        }
        if let (Ok(value), true) = (cell.parse(), self.decimal == '.' || !cell.contains('.')) {
            return Some(value);
        }
        let cell = cell.replace('\u{2212}', "-");
        let (whole, fraction) = cell.split_once(self.decimal).unwrap_or((&cell, ""));
        let other_mark = if self.decimal == '.' { ',' } else { '.' };
        let groups: Vec<&str> =
            whole.split(|c| c == other_mark || GROUP_MARKS.contains(&c)).collect();
        let leading = groups[0].trim_start_matches(['-', '+']).len();
        let grouped =
            (1..=3).contains(&leading) && groups[1..].iter().all(|group| group.len() == 3);
        if groups.len() > 1 && !grouped {
            return None;
        }
        format!("{}.{fraction}", groups.concat()).parse().ok()
    }
}
