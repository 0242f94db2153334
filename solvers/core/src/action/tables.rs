//! Long index tables, which a generated module holds as little-endian bytes and decodes while it compiles.

/// `Layout::places`, from two bytes for each.
pub const fn places<const N: usize>(bytes: &[u8]) -> [u16; N] {
    let (words, mut table, mut index) = (bytes.as_chunks().0, [0; N], 0);
    while index < N {
        table[index] = u16::from_le_bytes(words[index]);
        index += 1;
    }
    table
}

/// `Layout::entries`, from three bytes for each number.
pub const fn entries<const N: usize>(bytes: &[u8]) -> [[u32; 2]; N] {
    let (pairs, mut table, mut index) = (bytes.as_chunks().0, [[0; 2]; N], 0);
    while index < N {
        let [a, b, c, d, e, f] = pairs[index];
        table[index] = [u32::from_le_bytes([a, b, c, 0]), u32::from_le_bytes([d, e, f, 0])];
        index += 1;
    }
    table
}
