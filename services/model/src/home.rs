//! Which partition holds a point.

/// Where Java's default partitioner puts a record that has the point as its key.
#[inline]
pub fn home(point: &str, partitions: i32) -> i32 {
    let positive_hash = (murmur2(point.as_bytes()) & 0x7fff_ffff) as i32;
    positive_hash % partitions.max(1)
}

/// MurmurHash2, with Kafka's seed.
#[inline]
fn murmur2(bytes: &[u8]) -> u32 {
    const SEED: u32 = 0x9747_b28c;
    const MIX: u32 = 0x5bd1_e995;

    let mut hash = SEED ^ bytes.len() as u32;
    let (words, rest) = bytes.as_chunks();
    for word in words {
        let mut word = u32::from_le_bytes(*word).wrapping_mul(MIX);
        word ^= word >> 24;
        hash = hash.wrapping_mul(MIX) ^ word.wrapping_mul(MIX);
    }
    if !rest.is_empty() {
        let last_word = rest.iter().rev().fold(0, |word, byte| word << 8 | u32::from(*byte));
        hash = (hash ^ last_word).wrapping_mul(MIX);
    }
    hash ^= hash >> 13;
    hash = hash.wrapping_mul(MIX);
    hash ^ hash >> 15
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn home_is_javas_murmur2() {
        // What org.apache.kafka.common.utils.Utils.murmur2 gives.
        for (key, hash) in [
            ("21", -973_932_308i32),
            ("foobar", -790_332_482),
            ("a-little-bit-long-string", -985_981_536),
            ("abc", 479_470_107),
        ] {
            assert_eq!(home(key, 1_000_003), (hash & 0x7fff_ffff) % 1_000_003, "{key}");
        }
    }
}
