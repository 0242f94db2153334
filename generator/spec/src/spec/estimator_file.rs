//! Reads an estimator file, which combines several solvers and kinds of measurement.

use std::path::{Path, PathBuf};

use super::declarations::rejoined;
use super::estimate::{ModelEntry, Section};
use super::reader::{ESTIMATOR_KEY, Reader, items};
use super::yaml::{Document, Value, Yaml};
use super::{Declaration, Definition, Description, Formula, Import, Word, check_solver_name};
use crate::budget::Limits;
use crate::error::{Error, Result};

const KEYS: &str =
    "version estimator doc import shared model let equations outputs measurements solvers describe";
const KIND_KEYS: &str = "data group let residual keep";
const SOLVER_KEYS: &str = "spec draw inputs";
/// Kinds of measurement, solvers, and the measurements in a sample.
const MAX_KINDS: usize = 16;
const MAX_SOLVERS: usize = 16;
const MAX_SAMPLE: usize = 64;

/// An estimator file whose keys, names and syntax are valid. Its expressions are not yet evaluated.
#[derive(Clone, Debug)]
pub struct EstimatorSpec {
    pub document: Document,
    pub name: String,
    pub doc: String,
    pub imports: Vec<Import>,
    pub shared: Vec<Declaration>,
    pub model: Vec<ModelEntry>,
    pub lets: Vec<Definition>,
    pub equations: Vec<Formula>,
    pub outputs: Vec<Definition>,
    pub kinds: Vec<KindEntry>,
    pub solvers: Vec<SolverEntry>,
    pub descriptions: Vec<Description>,
}

/// A kind of measurement.
#[derive(Clone, Debug)]
pub struct KindEntry {
    pub name: Word,
    /// With the shapes of one measurement.
    pub data: Vec<Declaration>,
    /// The data that are equal within a group.
    pub group: Vec<Word>,
    pub lets: Vec<Definition>,
    pub residual: Vec<Formula>,
    pub keep: Vec<Formula>,
}

#[derive(Clone, Debug)]
pub struct SolverEntry {
    /// The path as it is written, and from the working directory.
    pub spec: Word,
    pub path: PathBuf,
    pub draws: Vec<DrawEntry>,
    pub inputs: Vec<Definition>,
}

/// What a sample takes of one kind.
#[derive(Clone, Debug)]
pub struct DrawEntry {
    pub kind: Word,
    /// How many measurements, or how many from each of some groups.
    pub counts: Vec<usize>,
    pub is_grouped: bool,
}

/// Whether the document is an estimator file, and not a spec.
pub fn is_estimator(document: &Document) -> Result<bool> {
    let has_key = |item: &Yaml| match &item.value {
        Value::Map(entries) => entries
            .iter()
            .any(|(key, _)| matches!(&key.value, Value::Text(text) if text == ESTIMATOR_KEY)),
        _ => false,
    };
    Ok(items(&document.parse()?).iter().any(has_key))
}

/// Parses an estimator file's text.
pub fn read_estimator(document: Document, limits: &Limits) -> Result<EstimatorSpec> {
    let (root, reader) = (document.parse()?, Reader::new(&document, limits));
    let file = reader.section(&root, "an estimator file", KEYS)?;
    if !items(file.optional("version")).is_empty() {
        reader.check_version(file.optional("version"))?;
    }
    let name = reader.word(file.required(ESTIMATOR_KEY, "my_estimator")?)?;
    check_solver_name(&name.text).map_err(|error| document.blame(&name, error))?;
    let doc = items(file.optional("doc"))
        .first()
        .map(|_| reader.word(file.optional("doc")))
        .transpose()?;
    let mut model = reader.model(file.required("model", "{R: rotation, t: [3]}")?)?;
    for entry in &mut model {
        entry.name = reader.identifier(entry.name.clone())?;
    }
    let solvers = reader.at_most(
        MAX_SOLVERS,
        "solvers",
        file.required("solvers", "[{spec: three_points.yaml, draw: {points: 3}}]")?,
    )?;
    Ok(EstimatorSpec {
        name: name.text,
        doc: doc.map(|doc| doc.text).unwrap_or_default(),
        imports: reader.imports(file.optional("import"))?,
        shared: reader.declarations(file.optional("shared"), Reader::input_shape)?,
        model,
        lets: reader.definitions(file.optional("let"))?,
        equations: reader.formulas(file.optional("equations"))?,
        outputs: reader.definitions(file.optional("outputs"))?,
        kinds: reader.kinds(
            file.required("measurements", "{points: {data: {x: [2]}, residual: x - centre}}")?,
        )?,
        solvers: solvers.iter().map(|node| reader.solver(node)).collect::<Result<_>>()?,
        descriptions: reader.descriptions(file.optional("describe"))?,
        document: document.clone(),
    })
}

impl Reader<'_> {
    fn at_most<'y>(&self, most: usize, what: &str, node: &'y Yaml) -> Result<&'y [Yaml]> {
        match items(node).get(most) {
            Some(extra) => {
                Err(self.error(extra, format!("past the limit of {most} {what}"), "list fewer"))
            }
            None => Ok(items(node)),
        }
    }

    fn kinds(&self, node: &Yaml) -> Result<Vec<KindEntry>> {
        let mut kinds: Vec<KindEntry> = Vec::new();
        for (name, node) in
            self.entries(node, "write each kind's name, and under it `data` and `residual`")?
        {
            let name = self.identifier(name)?;
            // Each gets a type that is named after it.
            let letters = |name: &Word| name.text.to_lowercase().replace('_', "");
            let fault = if kinds.len() == MAX_KINDS {
                Some(format!("past the limit of {MAX_KINDS} kinds of measurement"))
            } else if !name.text.starts_with(char::is_alphabetic)
                || kinds.iter().any(|kind| letters(&kind.name) == letters(&name))
            {
                Some("the name of a kind has to start with a letter, and differ from the others in more than case and `_`".to_owned())
            } else {
                None
            };
            if let Some(message) = fault {
                return Err(self
                    .document
                    .blame(&name, Error::new(message).help("rename or remove this one")));
            }
            let kind: Section = self.section(node, &format!("`{}`", name.text), KIND_KEYS)?;
            kinds.push(KindEntry {
                name,
                data: self
                    .declarations(kind.required("data", "{x: [2], X: [3]}")?, Self::input_shape)?,
                group: items(kind.optional("group"))
                    .iter()
                    .map(|item| self.word(item))
                    .collect::<Result<_>>()?,
                lets: self.definitions(kind.optional("let"))?,
                residual: self.formulas(kind.required("residual", "dehom(R*X + t) - x")?)?,
                keep: self.formulas(kind.optional("keep"))?,
            });
        }
        Ok(kinds)
    }

    fn solver(&self, node: &Yaml) -> Result<SolverEntry> {
        let solver = self.section(node, "a solver", SOLVER_KEYS)?;
        let (spec, help) = (
            self.word(solver.required("spec", "three_points.yaml")?)?,
            "write `points: 3`, or `matches: [5, 1]` for five from one group and one from another",
        );
        let (mut draws, mut size) = (Vec::new(), 0);
        for (kind, node) in self.entries(solver.required("draw", "{points: 3}")?, help)? {
            let count = |item: &Yaml| {
                self.word(item)
                    .ok()
                    .and_then(|word| self.extent(&word.text))
                    .filter(|&count| count <= MAX_SAMPLE)
            };
            let counts: Option<Vec<usize>> = items(node).iter().map(count).collect();
            let counts =
                counts.filter(|counts| !counts.is_empty() && counts.iter().rev().is_sorted());
            size += counts.iter().flatten().sum::<usize>();
            let message = format!(
                "expected a whole number above 0, or a list of them with the largest first, and at most {MAX_SAMPLE} in all"
            );
            let counts = counts
                .filter(|_| size <= MAX_SAMPLE)
                .ok_or_else(|| self.error(node, message, help))?;
            draws.push(DrawEntry {
                kind,
                counts,
                is_grouped: matches!(node.value, Value::List(_)),
            });
        }
        let path = Path::new(&self.document.file).with_file_name("").join(&spec.text);
        if !path.is_file() {
            let error = Error::io("read", &path, "there is no such file")
                .help("the path starts from the folder of the estimator file");
            return Err(self.document.blame(&spec, error));
        }
        Ok(SolverEntry {
            spec,
            path,
            draws,
            inputs: self.definitions(&rejoined(solver.optional("inputs")))?,
        })
    }
}
