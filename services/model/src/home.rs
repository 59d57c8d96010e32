//! Which partition holds a point.

/// Where Java's default partitioner puts a key: MurmurHash2 with Kafka's seed.
#[inline]
pub fn home(point: &str, partitions: i32) -> i32 {
    const MIX: u32 = 0x5bd1_e995;
    let (words, rest) = point.as_bytes().as_chunks();
    let mut hash = words.iter().fold(0x9747_b28c ^ point.len() as u32, |hash, word| {
        let word = u32::from_le_bytes(*word).wrapping_mul(MIX);
        hash.wrapping_mul(MIX) ^ (word ^ word >> 24).wrapping_mul(MIX)
    });
    if !rest.is_empty() {
        hash = (hash ^ rest.iter().rev().fold(0, |word, byte| word << 8 | u32::from(*byte))).wrapping_mul(MIX);
    }
    hash = (hash ^ hash >> 13).wrapping_mul(MIX);
    ((hash ^ hash >> 15) & 0x7fff_ffff) as i32 % partitions.max(1)
}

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
