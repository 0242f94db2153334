//! The pages of the manual, and what each of their code blocks asks of a reader.

use std::fs;

use crate::support::checkout;

/// A command, and what the page says that it prints.
pub struct Step {
    pub command: String,
    shown: String,
    /// The share by which the numbers may differ, if they may.
    within: Option<f64>,
}

impl Step {
    pub fn should_fail(&self) -> bool {
        self.shown.starts_with("error")
    }

    /// `...` stands for what varies: last digits, and figures that later versions may improve. If no output is shown, any
    /// will do.
    pub fn shows(&self, printed: &str) -> bool {
        if let Some(share) = self.within {
            let [printed, shown] = [printed, &self.shown].map(str::split_whitespace);
            let agree = |(a, b): (&str, &str)| match (a.parse::<f64>(), b.parse::<f64>()) {
                (Ok(a), Ok(b)) => (a - b).abs() <= share * b.abs(),
                _ => a == b,
            };
            return printed.clone().count() == shown.clone().count()
                && printed.zip(shown).all(agree);
        }
        if !self.shown.is_empty() && !self.shown.contains("...") {
            return printed.trim_end() == self.shown;
        }
        let mut parts = self.shown.lines().flat_map(|line| line.split("..."));
        parts.try_fold(printed, |rest, part| Some(rest.split_once(part)?.1)).is_some()
    }
}

/// A code block. `docs/architecture.md` says how each kind is written.
pub enum Example {
    /// To be saved under this name.
    File(String),
    /// A whole spec, which has this name.
    Spec(String),
    /// A file for specs to import.
    Library,
    /// A section that takes the place of its namesake in this spec of the checkout.
    Section(String),
    Commands(Vec<Step>),
    /// Commands that take too long, or need what a test does not have.
    Unrun(Vec<Step>),
    /// A whole program that needs only the published crates.
    Rust,
    /// It carries on from the page's earlier ones, and may need a package that is optional.
    Python(Option<String>),
    Diagram,
}

pub struct Block {
    /// The page and the line, for messages.
    pub place: String,
    pub text: String,
    pub example: Example,
}

pub struct Page {
    /// From the root of the checkout.
    pub path: String,
    pub text: String,
    pub blocks: Vec<Block>,
}

impl Page {
    /// The README and everything in `docs/`.
    pub fn all() -> Vec<Page> {
        let entries = fs::read_dir(checkout().join("docs")).unwrap();
        let names = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap());
        let mut paths: Vec<_> =
            names.filter(|name| name.ends_with(".md")).map(|name| format!("docs/{name}")).collect();
        paths.sort();
        ["README.md".to_owned()].iter().chain(&paths).map(|path| Page::read(path)).collect()
    }

    pub fn read(path: &str) -> Page {
        Page::parse(path, &fs::read_to_string(checkout().join(path)).unwrap())
    }

    /// Panics on a block that no test would run.
    pub fn parse(path: &str, text: &str) -> Page {
        let (mut lines, mut blocks) = ((1..).zip(text.lines()), Vec::new());
        while let Some((number, line)) = lines.next() {
            let Some(info) = line.trim_start().strip_prefix("```") else { continue };
            let body = lines.by_ref().take_while(|(_, line)| line.trim() != "```");
            let text: String = body.flat_map(|(_, line)| [line, "\n"]).collect();
            let place = format!("{path}:{number}");
            let example = Example::of(info, &text).unwrap_or_else(|| {
                panic!("{place}: no test runs this block; see \"Examples\" in docs/architecture.md")
            });
            blocks.push(Block { place, text, example });
        }
        let last = blocks.iter().rfind(|block| {
            matches!(block.example, Example::File(_) | Example::Commands(_) | Example::Python(_))
        });
        if let Some(Block { place, example: Example::File(_), .. }) = last {
            panic!("{place}: no command follows to use this file");
        }
        Page { path: path.to_owned(), text: text.to_owned(), blocks }
    }

    pub fn steps(&self) -> impl Iterator<Item = &Step> {
        self.blocks.iter().flat_map(|block| match &block.example {
            Example::Commands(steps) => &steps[..],
            _ => &[],
        })
    }
}

impl Example {
    /// `info` is what follows the opening fence: a language, and perhaps one `key=value`.
    fn of(info: &str, text: &str) -> Option<Self> {
        let (language, attribute) = info.split_once(' ').unwrap_or((info, ""));
        let (key, value) = attribute.split_once('=').unwrap_or((attribute, ""));
        let name = text.lines().find_map(|line| line.strip_prefix("name: "));
        let is_library = text.lines().any(|line| line == "let:");
        Some(match (language, key, name) {
            (_, "file", _) => Self::File(value.to_owned()),
            ("yaml", "into", _) => Self::Section(value.to_owned()),
            ("yaml", "", Some(name)) => Self::Spec(name.to_owned()),
            ("yaml", "", None) if is_library => Self::Library,
            ("console", "", _) => Self::Commands(session(text, None)?),
            ("console", "within", _) => Self::Commands(session(text, Some(value.parse().ok()?))?),
            ("sh", "", _) => Self::Commands(script(text)),
            ("sh", "unrun", _) if !value.is_empty() => Self::Unrun(script(text)),
            ("rust", "", _) if text.contains("fn main") => Self::Rust,
            ("python", "", _) => Self::Python(None),
            ("python", "needs", _) => Self::Python(Some(value.to_owned())),
            ("text", "", _) => Self::Diagram,
            _ => return None,
        })
    }
}

/// Commands alone, one on each line.
fn script(text: &str) -> Vec<Step> {
    let step = |line: &str| Step { command: line.to_owned(), shown: String::new(), within: None };
    text.replace("\\\n", "").lines().filter(|line| !line.is_empty()).map(step).collect()
}

/// Commands after a prompt, each with its output.
fn session(text: &str, within: Option<f64>) -> Option<Vec<Step>> {
    let step = |part: &str| {
        let (command, shown) = part.split_once('\n').unwrap_or((part, ""));
        Step { command: command.to_owned(), shown: shown.trim_end().to_owned(), within }
    };
    Some(text.strip_prefix("$ ")?.split("\n$ ").map(step).collect())
}
