//! Finds the measurements that repeat each other or share a point.
//!
//! Matchers list a match twice, pad with zeros, and send many matches to one keypoint. At most one of those says anything new.
//! But all the rays of a rig's camera share its centre, and each says as much as any other. The two are told apart by how the
//! values of a datum are spread: most keypoints are used once, whereas most centres are used many times.

/// A datum is shared by nature if half of its values each occur at least this often.
const NATURAL: usize = 3;

/// For each of `len` lists of numbers, the first that is equal to it.
pub fn first_equal<'a>(len: usize, numbers: impl Fn(usize) -> &'a [f64]) -> Vec<usize> {
    // Adding zero gives both zeros one sign. Round numbers differ in their highest bits only.
    let mix = |hash: u64, value: &f64| {
        let bits = hash ^ (value + 0.0).to_bits();
        (bits ^ bits >> 32).wrapping_mul(0x9E37_79B9_7F4A_7C15)
    };
    // All hashes come first, so that their reads from memory overlap.
    let hashes: Vec<u32> =
        (0..len).map(|item| (numbers(item).iter().fold(0, mix) >> 32) as u32).collect();
    let bits = (3 * len + 2).next_power_of_two().ilog2().min(u32::BITS);
    // An open hash table, of each item's hash and one more than its index.
    let mut slots = vec![[0_u32; 2]; 1 << bits];
    let first = |(item, &hash): (usize, &u32)| {
        let mut slot = (hash >> (u32::BITS - bits)) as usize;
        while let [own, other @ (1..)] = slots[slot] {
            if own == hash && numbers(other as usize - 1) == numbers(item) {
                return other as usize - 1;
            }
            slot = (slot + 1) & (slots.len() - 1);
        }
        slots[slot] = [hash, item as u32 + 1];
        item
    };
    hashes.iter().enumerate().map(first).collect()
}

/// The sets of two or more items with the same `first` one. There are none if they share it by nature, or if too few
/// different ones are left to draw a sample of this size and one more.
pub fn sharing_a_point(first: &[usize], sample_size: usize) -> Vec<Vec<usize>> {
    let mut uses = vec![0_u32; first.len()];
    first.iter().for_each(|&first| uses[first] += 1);
    let used = |least: usize| uses.iter().filter(|&&count| count as usize >= least).count();
    let different = used(1);
    if different == first.len() || different <= sample_size || 2 * used(NATURAL) >= different {
        return Vec::new();
    }
    let mut shared: Vec<usize> = (0..first.len()).filter(|&item| uses[first[item]] > 1).collect();
    shared.sort_by_key(|&item| first[item]);
    shared.chunk_by(|&a, &b| first[a] == first[b]).map(<[usize]>::to_vec).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sets(values: &[f64]) -> Vec<Vec<usize>> {
        sharing_a_point(&first_equal(values.len(), |item| &values[item..=item]), 2)
    }

    #[test]
    fn a_keypoint_is_shared_and_the_centres_of_a_rig_are_not() {
        assert_eq!(sets(&[7., 0., 7., 7., 2., -0., 3., 7.]), [vec![0, 2, 3, 7], vec![1, 5]]);
        assert!(sets(&[1., 2., 3., 1., 2., 3., 1., 2., 3., 4.]).is_empty());
        assert!(sets(&[1., 1., 1., 1., 2.]).is_empty());
    }
}
