//! One file of a COLMAP model, as text and as little-endian binary at once. The two hold the same
//! fields in the same order, except that the binary form counts its records and lists.

use std::fmt::{Display, Write};

pub(super) struct Table {
    name: &'static str,
    text: String,
    binary: Vec<u8>,
    records: u64,
}

impl Table {
    /// `columns` becomes the text's opening comment.
    pub fn new(name: &'static str, columns: &str) -> Self {
        let (text, binary) = (format!("# {columns}\n"), vec![0; size_of::<u64>()]);
        Self { name, text, binary, records: 0 }
    }

    fn field(&mut self, text: impl Display, bytes: &[u8]) -> &mut Self {
        let separator = if self.text.ends_with('\n') { "" } else { " " };
        let _ = write!(self.text, "{separator}{text}");
        self.binary.extend(bytes);
        self
    }

    pub fn byte(&mut self, value: u8) -> &mut Self {
        self.field(value, &[value])
    }

    pub fn int(&mut self, value: u32) -> &mut Self {
        self.field(value, &value.to_le_bytes())
    }

    pub fn long(&mut self, value: i64) -> &mut Self {
        self.field(value, &value.to_le_bytes())
    }

    pub fn doubles(&mut self, values: &[f64]) -> &mut Self {
        values.iter().fold(self, |table, value| table.field(value, &value.to_le_bytes()))
    }

    /// One of an enumeration's values.
    pub fn variant(&mut self, name: &str, code: i32) -> &mut Self {
        self.field(name, &code.to_le_bytes())
    }

    pub fn string(&mut self, value: &str) -> &mut Self {
        let bytes: Vec<u8> = value.bytes().filter(|&byte| byte != 0).chain([0]).collect();
        self.field(value.replace(char::is_control, "_"), &bytes)
    }

    /// The length of the list that follows.
    pub fn length(&mut self, length: usize) -> &mut Self {
        self.binary.extend((length as u64).to_le_bytes());
        self
    }

    pub fn new_line(&mut self) -> &mut Self {
        self.text.push('\n');
        self
    }

    pub fn end_record(&mut self) {
        self.new_line().records += 1;
    }

    /// The name and content of each form.
    pub fn files(mut self) -> [(String, Vec<u8>); 2] {
        self.binary[..size_of::<u64>()].copy_from_slice(&self.records.to_le_bytes());
        [
            (format!("{}.txt", self.name), self.text.into()),
            (format!("{}.bin", self.name), self.binary),
        ]
    }
}
