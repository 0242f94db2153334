//! Reads the keys of a spec from its YAML tree.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::names::{check_identifier, check_solver_name, suggest};
use super::yaml::{Document, Value, Yaml};
use super::{Backend, Definition, Description, Formula, NamedSize, Spec, Word, parser};
use crate::budget::Limits;
use crate::error::{Error, Result};

/// What tells an estimator file from a spec.
pub(super) const ESTIMATOR_KEY: &str = "estimator";
/// The newest spec format.
const VERSION: u32 = 1;
/// Entries of one array.
pub const MAX_ENTRIES: usize = 16_384;
/// Axes of one array.
pub const MAX_RANK: usize = 4;

const KEYS: &str = "version name doc inputs unknowns let equations nonzero outputs keep returns \
    sample scenes symmetries backend estimate describe sizes import reformulate spare";

/// Parses a spec file's text.
pub fn read(document: Document, limits: &Limits) -> Result<Spec> {
    let root = document.parse()?;
    let mut reader = Reader::new(&document, limits);
    let entries = reader.entries(&root, "a spec starts with `name: ...`")?;
    let find = |key: &str| entries.iter().find(|entry| entry.0.text == key);
    let nothing = Yaml { value: Value::Empty, position: root.position };
    let optional = |key: &str| find(key).map_or(&nothing, |entry| entry.1);
    let filled = |key: &str| Some(optional(key)).filter(|node| !items(node).is_empty());
    let required = |key: &str, example: &str| {
        filled(key).and(find(key)).ok_or_else(|| {
            let error = Error::new(format!("the spec has no `{key}`"));
            let at = find(key).map_or(root.position, |entry| entry.0.position);
            error.help(format!("add it, as in `{example}`")).at(document.locate(at, "", 0))
        })
    };
    if let Some(version) = filled("version") {
        reader.check_version(version)?;
    }
    if let Some((key, _)) = find(ESTIMATOR_KEY) {
        let error = Error::new("this is an estimator file, and a solver's spec is needed here");
        return Err(document.blame(key, error.help("an estimator file goes to `estimate` and `generate`; name one of the specs under its `solvers`")));
    }
    if let Some((key, _)) = entries.iter().find(|(key, _)| !KEYS.split(' ').any(|k| k == key.text))
    {
        let error = Error::new(format!("unknown key `{}`", key.text));
        return Err(document.blame(key, error.help(suggest(&key.text, KEYS.split(' ')))));
    }
    let name = reader.word(required("name", "name: my_solver")?.1)?;
    check_solver_name(&name.text).map_err(|error| document.blame(&name, error))?;
    reader.sizes = reader.named_sizes(optional("sizes"))?;
    let unknowns =
        reader.declarations(required("unknowns", "unknowns: [x, y]")?.1, Reader::kind)?;
    let (equations_key, equations) = required("equations", "equations: [x^2 - 2]")?;
    let words = |node| items(node).iter().map(|item| reader.word(item)).collect();
    let symmetries = items(optional("symmetries")).iter().map(|map| reader.definitions(map));
    let sample = filled("sample").map(|node| reader.definitions(node)).transpose()?;
    Ok(Spec {
        name: name.text,
        doc: filled("doc").map_or(Ok(String::new()), |doc| reader.word(doc).map(|doc| doc.text))?,
        backend: filled("backend").map_or(Ok(Backend::Auto), |node| reader.backend(node))?,
        reformulate: filled("reformulate").map_or(Ok(true), |node| reader.flag(node))?,
        fit: filled("spare").map_or(Ok(None), |node| reader.spare(node))?,
        imports: reader.imports(optional("import"))?,
        inputs: reader.declarations(optional("inputs"), Reader::input_shape)?,
        unknowns,
        lets: reader.definitions(optional("let"))?,
        equations: reader.formulas(equations)?,
        nonzero: reader.formulas(optional("nonzero"))?,
        outputs: reader.definitions(optional("outputs"))?,
        keep: reader.formulas(optional("keep"))?,
        returns: filled("returns").map(words).transpose()?,
        families: reader.families(optional("scenes"), sample.as_deref())?,
        sample,
        estimate: filled("estimate").map(|node| reader.estimate(node)).transpose()?,
        descriptions: reader.descriptions(optional("describe"))?,
        symmetries: symmetries.collect::<Result<_>>()?,
        equations_key: equations_key.clone(),
        sizes: reader.sizes,
        document,
    })
}

/// A list's items; anything else is a list of one.
pub(super) fn items(node: &Yaml) -> &[Yaml] {
    match &node.value {
        Value::Empty => &[],
        Value::Map(entries) if entries.is_empty() => &[],
        Value::List(items) => items,
        _ => std::slice::from_ref(node),
    }
}

pub(super) struct Reader<'a> {
    pub document: &'a Document,
    pub limits: &'a Limits,
    /// The document again, if it is not the spec's own.
    pub origin: Option<Arc<Document>>,
    pub sizes: Vec<NamedSize>,
}

impl<'a> Reader<'a> {
    pub(super) fn new(document: &'a Document, limits: &'a Limits) -> Self {
        Self { document, limits, origin: None, sizes: Vec::new() }
    }

    fn word_at(&self, node: &Yaml, text: String) -> Word {
        Word { text, position: node.position, origin: self.origin.clone() }
    }

    fn flag(&self, node: &Yaml) -> Result<bool> {
        let text = self.word(node)?.text;
        text.parse().map_err(|_| self.error(node, "expected a flag", "write `true` or `false`"))
    }

    fn spare(&self, node: &Yaml) -> Result<Option<Word>> {
        let word = self.word(node)?;
        match word.text.as_str() {
            "exact" => Ok(None),
            "fit" => Ok(Some(word)),
            text => {
                let message = format!("unknown use of spare equations `{text}`");
                Err(self.error(node, message, "write `spare: exact` or `spare: fit`"))
            }
        }
    }

    pub(super) fn error(&self, node: &Yaml, message: impl Into<String>, help: &str) -> Error {
        Error::new(message).help(help).at(self.document.locate(node.position, "", 0))
    }

    pub(super) fn word(&self, node: &Yaml) -> Result<Word> {
        match &node.value {
            Value::Text(text) => Ok(self.word_at(node, text.clone())),
            _ => Err(self.error(node, "expected a name or text", "quote text that has `: ` in it")),
        }
    }

    /// The entries of a map, or of a list of maps.
    pub(super) fn entries<'y>(
        &self,
        node: &'y Yaml,
        example: &str,
    ) -> Result<Vec<(Word, &'y Yaml)>> {
        let mut found = Vec::new();
        let mut seen = FxHashSet::default();
        for item in items(node) {
            let Value::Map(entries) = &item.value else {
                return Err(self.error(item, "expected `key: value` entries", example));
            };
            for (key, value) in entries {
                let word = self.word(key)?;
                if !seen.insert(word.text.clone()) {
                    let error = Error::new(format!("duplicate key `{}`", word.text));
                    return Err(self.document.blame(&word, error.help("rename or remove one")));
                }
                found.push((word, value));
            }
        }
        Ok(found)
    }

    pub(super) fn check_version(&self, node: &Yaml) -> Result<()> {
        let version = self.word(node)?.text;
        if version.parse() == Ok(f64::from(VERSION)) {
            return Ok(());
        }
        let help =
            format!("this minsolve reads format {VERSION}; a later one needs a later minsolve");
        Err(self.error(node, format!("unknown spec format `{version}`"), &help))
    }

    pub(super) fn backend(&self, node: &Yaml) -> Result<Backend> {
        let name = self.word(node)?.text;
        let mut all = [Backend::Auto, Backend::ActionMatrix, Backend::Homotopy].into_iter();
        all.find(|backend| backend.to_string().eq_ignore_ascii_case(&name)).ok_or_else(|| {
            let help = suggest(&name, ["auto", "action-matrix", "homotopy"]);
            self.error(node, format!("unknown back end `{name}`"), &help)
        })
    }

    pub(super) fn identifier(&self, word: Word) -> Result<Word> {
        check_identifier(&word.text).map_err(|error| self.document.blame(&word, error))?;
        Ok(word)
    }

    pub(super) fn descriptions(&self, node: &Yaml) -> Result<Vec<Description>> {
        let entries = self.entries(node, "write `name: text`, as in `radius: In metres.`")?;
        let description = |(name, text)| Ok(Description { name, text: self.word(text)?.text });
        entries.into_iter().map(description).collect()
    }

    pub(super) fn definitions(&self, node: &Yaml) -> Result<Vec<Definition>> {
        let entries = self.entries(node, "write `name: expression`, as in `r2: radius^2`")?;
        let definition = |(key, value): (Word, &Yaml)| {
            let part =
                |text: &str| self.identifier(Word { text: text.trim().into(), ..key.clone() });
            let head = key.text.strip_suffix(')').and_then(|head| head.split_once('('));
            let parameters = head.map(|(_, list)| {
                let names = list.split(',').filter(|name| !name.trim().is_empty());
                names.map(|name| Ok(part(name)?.text)).collect::<Result<_>>()
            });
            Ok(Definition {
                name: part(head.map_or(&key.text, |head| head.0))?,
                parameters: parameters.transpose()?,
                formula: self.formula(self.expression_text(value)?)?,
            })
        };
        entries.into_iter().map(definition).collect()
    }

    /// YAML splits `[dot(a, b), c]` at every comma, so pieces with an open bracket are joined again.
    pub(super) fn formulas(&self, node: &Yaml) -> Result<Vec<Formula>> {
        let mut sources: Vec<Word> = Vec::new();
        let mut open = 0;
        for item in items(node) {
            let piece = self.expression_text(item)?;
            let count = |bracket| piece.text.matches(bracket).count() as isize;
            let change = count('(') - count(')');
            match sources.last_mut() {
                Some(last) if open > 0 => last.text.extend([", ", &piece.text]),
                _ => sources.push(piece),
            }
            open += change;
        }
        sources.into_iter().map(|source| self.formula(source)).collect()
    }

    /// A YAML list is the array with the same spelling.
    pub(super) fn expression_text(&self, node: &Yaml) -> Result<Word> {
        let text = match &node.value {
            Value::Text(text) => text.clone(),
            Value::List(items) => {
                let texts = items.iter().map(|item| Ok(self.expression_text(item)?.text));
                format!("[{}]", texts.collect::<Result<Vec<_>>>()?.join(", "))
            }
            _ => {
                let help = "write one here, in double quotes if it has `: ` or starts with `{`";
                return Err(self.error(node, "expected an expression", help));
            }
        };
        Ok(self.word_at(node, text))
    }

    pub(super) fn formula(&self, source: Word) -> Result<Formula> {
        match parser::parse(&source.text, self.limits.nesting.min(Limits::DEEPEST_NESTING)) {
            Ok((item, depth)) => Ok(Formula { source, item, depth }),
            Err(fault) => {
                let place = self.document.place(&source, fault.span);
                Err(Error::new(fault.message).help(fault.help).at(place))
            }
        }
    }
}
