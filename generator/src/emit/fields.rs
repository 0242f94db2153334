//! Inputs and returned values in generated code.

use serde_json::{Value, json};

use super::prose::{markdown_lines, one_line};
use crate::graph::{Field, Problem, ranges};

/// `fields` with the names that the spec gives their sizes added to their texts.
pub fn with_size_names(problem: &Problem, fields: &[Field]) -> Vec<Field> {
    let extended = |field: &Field| {
        let names =
            problem.axis_names.get(&field.name).filter(|all| all.iter().any(Option::is_some));
        let Some(names) = names else { return field.clone() };
        let axis = |(name, extent): (&Option<String>, &usize)| match name {
            Some(name) => format!("{name} = {extent}"),
            None => extent.to_string(),
        };
        let axes: Vec<String> = names.iter().zip(&field.shape).map(axis).collect();
        let doc = format!("{} Its shape is `[{}]`.", field.doc, axes.join(", "));
        Field { doc: doc.trim_start().to_owned(), ..field.clone() }
    };
    fields.iter().map(extended).collect()
}

/// Each as a member of a struct. One that the spec does not describe is documented by `role` and its name.
pub fn rust_fields(fields: &[Field], role: &str) -> Vec<Value> {
    let member = |(field, range): (&Field, std::ops::Range<usize>)| {
        let doc = match field.doc.as_str() {
            "" => vec![format!("{role} `{}`.", field.name)],
            text => markdown_lines(text),
        };
        json!({ "name": field.name, "doc": doc, "type": rust_type(&field.shape), "start": range.start })
    };
    ranges(fields).map(member).collect()
}

/// Each as an expression of the core's type `Field`.
pub fn field_list(fields: &[Field]) -> Vec<String> {
    let expression = |Field { name, shape, doc, .. }: &Field| {
        format!("Field::new({name:?}, &{shape:?}, {:?})", one_line(doc))
    };
    fields.iter().map(expression).collect()
}

fn rust_type(shape: &[usize]) -> String {
    match shape {
        [] => "f64".to_owned(),
        [rows] => format!("nalgebra::SVector<f64, {rows}>"),
        [rows, cols] => format!("nalgebra::SMatrix<f64, {rows}, {cols}>"),
        [count, rest @ ..] => format!("[{}; {count}]", rust_type(rest)),
    }
}
