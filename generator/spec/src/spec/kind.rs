//! Kinds of values, which stand where a shape does: `rotation`, `angle(6)`, `direction(3)`, `projective(3, 3)`.

use super::names::suggest;
use super::reader::{MAX_ENTRIES, MAX_RANK, Reader};
use super::yaml::{Value, Yaml};
use crate::error::Result;
use crate::graph::ValueKind;

const NAMES: [&str; 4] = ["rotation", "angle", "direction", "projective"];

impl Reader<'_> {
    /// A shape, or a kind with the shape that it implies.
    pub(super) fn kind(&self, node: &Yaml) -> Result<(ValueKind, Vec<usize>)> {
        let Value::Text(text) = &node.value else {
            return Ok((ValueKind::Free, self.shape(node)?));
        };
        let call = text.trim().strip_suffix(')').and_then(|call| call.split_once('('));
        let (name, list) =
            call.map_or((text.trim(), ""), |(name, list)| (name.trim(), list.trim()));
        let extents = list.split(',').filter(|_| !list.is_empty());
        let shape: Option<Vec<usize>> = extents.map(|extent| self.extent(extent.trim())).collect();
        let entries =
            |shape: &[usize]| shape.iter().fold(1_usize, |all, &one| all.saturating_mul(one));
        let shape = shape.filter(|shape| shape.len() <= MAX_RANK && entries(shape) <= MAX_ENTRIES);
        match (name, shape) {
            ("rotation", Some(shape)) if shape.is_empty() => Ok((ValueKind::Rotation, vec![3, 3])),
            ("angle", Some(shape)) => Ok((ValueKind::Angle, shape)),
            ("direction", Some(shape)) if shape.len() == 1 && shape[0] > 1 => {
                Ok((ValueKind::Direction, shape))
            }
            ("projective", Some(shape)) if entries(&shape) > 1 => {
                Ok((ValueKind::Projective, shape))
            }
            _ if NAMES.contains(&name) => {
                let help =
                    "write `rotation`, `angle`, `angle(6)`, `direction(3)` or `projective(3, 3)`";
                Err(self.error(node, format!("`{name}` cannot have this size"), help))
            }
            _ => Err(self.error(node, "expected a shape or a kind", &suggest(name, NAMES))),
        }
    }
}
