//! Reads `sizes`, `inputs` and `unknowns`: names with their shapes.

use super::reader::{MAX_ENTRIES, MAX_RANK, Reader, items};
use super::yaml::{Value, Yaml};
use super::{Declaration, NamedSize, ValueKind, suggest};
use crate::error::Result;

const SHAPE_HELP: &str =
    "a shape is `[]` for a scalar, `[3]` for a vector or `[5, 3]` for a matrix";
/// Entries of `sizes`.
const MAX_SIZES: usize = 64;

type ShapeReader<R> = fn(&R, &Yaml) -> Result<(ValueKind, Vec<usize>)>;

impl Reader<'_> {
    pub(super) fn named_sizes(&self, node: &Yaml) -> Result<Vec<NamedSize>> {
        let example = "write `name: number`, as in `points: 5`";
        let entries = self.entries(node, example)?;
        if entries.len() > MAX_SIZES {
            return Err(self.error(
                node,
                format!("past the limit of {MAX_SIZES} sizes"),
                "name fewer",
            ));
        }
        let size = |(name, node): (_, &Yaml)| {
            let value = self.extent(&self.word(node)?.text).filter(|&value| value <= MAX_ENTRIES);
            let message = format!("a size must be a whole number from 1 to {MAX_ENTRIES}");
            let value = value.ok_or_else(|| self.error(node, message, example))?;
            Ok(NamedSize { name: self.identifier(name)?, value })
        };
        entries.into_iter().map(size).collect()
    }

    fn named_size(&self, text: &str) -> Option<&NamedSize> {
        self.sizes.iter().find(|size| size.name.text == text)
    }

    /// A whole number above 0, or an entry of `sizes`.
    pub(super) fn extent(&self, text: &str) -> Option<usize> {
        let is_number = !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
        let number = is_number.then(|| text.parse().unwrap_or(usize::MAX));
        number.or_else(|| Some(self.named_size(text)?.value)).filter(|&extent| extent > 0)
    }

    pub(super) fn declarations(
        &self,
        node: &Yaml,
        read: ShapeReader<Self>,
    ) -> Result<Vec<Declaration>> {
        let mut found = Vec::new();
        for item in items(node) {
            if let Value::Text(_) = item.value {
                let name = self.identifier(self.word(item)?)?;
                found.push(Declaration {
                    name,
                    shape: vec![],
                    kind: ValueKind::Free,
                    axes: vec![],
                });
                continue;
            }
            for (name, node) in
                self.entries(&rejoined(item), "write `name: shape`, as in `line: [3]`")?
            {
                let (name, (kind, shape)) = (self.identifier(name)?, read(self, node)?);
                let axis = |extent: &Yaml| {
                    Some(self.named_size(&self.word(extent).ok()?.text)?.name.text.clone())
                };
                let mut axes: Vec<_> = items(node).iter().map(axis).collect();
                axes.resize(shape.len(), None);
                found.push(Declaration { name, shape, kind, axes });
            }
        }
        Ok(found)
    }

    pub(super) fn input_shape(&self, node: &Yaml) -> Result<(ValueKind, Vec<usize>)> {
        match self.kind(node) {
            Ok((kind, shape)) if kind != ValueKind::Free => {
                let help =
                    format!("write the shape `{shape:?}`, and draw such a value in `sample`");
                Err(self.error(node, "only an unknown can have a kind", &help))
            }
            _ => Ok((ValueKind::Free, self.shape(node)?)),
        }
    }

    pub(super) fn shape(&self, node: &Yaml) -> Result<Vec<usize>> {
        let Value::List(extents) = &node.value else {
            return Err(self.error(node, "expected a shape", SHAPE_HELP));
        };
        let extent = |item: &Yaml| {
            let text = self.word(item).map(|word| word.text).unwrap_or_default();
            self.extent(&text).ok_or_else(|| {
                let names = self.sizes.iter().map(|size| size.name.text.as_str());
                let help =
                    if self.sizes.is_empty() { SHAPE_HELP.into() } else { suggest(&text, names) };
                self.error(
                    item,
                    "a size must be a whole number above 0, or an entry of `sizes`",
                    &help,
                )
            })
        };
        let shape = extents.iter().map(extent).collect::<Result<Vec<usize>>>()?;
        let entries = shape.iter().fold(1_usize, |product, &extent| product.saturating_mul(extent));
        if entries > MAX_ENTRIES || shape.len() > MAX_RANK {
            let message = format!("past the limit of {MAX_ENTRIES} entries and {MAX_RANK} axes");
            return Err(self.error(node, format!("the shape is {message}"), "use a smaller one"));
        }
        Ok(shape)
    }
}

/// YAML splits `{F: projective(3, 3)}` at the comma, so a key without a value that follows an open bracket
/// is joined to it again.
pub(super) fn rejoined(node: &Yaml) -> Yaml {
    let Value::Map(entries) = &node.value else { return node.clone() };
    let mut joined: Vec<(Yaml, Yaml)> = Vec::new();
    for (key, value) in entries {
        match (joined.last_mut().map(|last| &mut last.1.value), &key.value, &value.value) {
            (Some(Value::Text(open)), Value::Text(more), Value::Empty)
                if open.contains('(') && !open.contains(')') =>
            {
                open.extend([", ", more]);
            }
            _ => joined.push((key.clone(), value.clone())),
        }
    }
    Yaml { value: Value::Map(joined), position: node.position }
}
