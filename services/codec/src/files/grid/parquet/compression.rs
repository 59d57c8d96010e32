//! Unpacks a page, to no more than the size that its header states.

use super::fault::Fault;
use bytes::Bytes;
use parquet::basic::CompressionCodec;
use ruzstd::decoding::FrameDecoder;
use std::io::Read;

const BROTLI_BUFFER_BYTES: usize = 4096;

pub fn unpack(codec: CompressionCodec, packed: Bytes, size_bytes: usize) -> Result<Bytes, Fault> {
    // A page of nulls may have no values to pack.
    if size_bytes == 0 {
        return Ok(Bytes::new());
    }
    let mut page = vec![0; size_bytes];
    let written = match codec {
        CompressionCodec::UNCOMPRESSED => return Ok(packed),
        CompressionCodec::SNAPPY => snap::raw::Decoder::new().decompress(&packed, &mut page).ok(),
        CompressionCodec::GZIP => fill(flate2::bufread::MultiGzDecoder::new(&packed[..]), &mut page),
        CompressionCodec::BROTLI => {
            fill(brotli_decompressor::Decompressor::new(&packed[..], BROTLI_BUFFER_BYTES), &mut page)
        }
        CompressionCodec::ZSTD => FrameDecoder::new().decode_all(&packed, &mut page).ok(),
        CompressionCodec::LZ4_RAW => lz4_block(&packed, &mut page),
        // Writers differ on whether this codec has Hadoop's frames.
        CompressionCodec::LZ4 => hadoop_lz4(&packed, &mut page).or_else(|| lz4_block(&packed, &mut page)),
        other => return Err(Fault::Unsupported(format!("it is packed with {other}"))),
    };
    if written != Some(size_bytes) {
        return Err(Fault::Damaged("a page does not unpack to its stated size"));
    }
    Ok(page.into())
}

/// `None` unless the stream ends where the page does. Reading to its end also checks its checksum.
fn fill(mut stream: impl Read, page: &mut [u8]) -> Option<usize> {
    stream.read_exact(page).ok()?;
    (stream.read(&mut [0]).ok()? == 0).then_some(page.len())
}

fn lz4_block(packed: &[u8], page: &mut [u8]) -> Option<usize> {
    lz4_flex::block::decompress_into(packed, page).ok()
}

/// Each block follows its unpacked and its packed size.
fn hadoop_lz4(mut packed: &[u8], page: &mut [u8]) -> Option<usize> {
    let mut written = 0;
    while !packed.is_empty() {
        let (unpacked_size, rest) = packed.split_first_chunk()?;
        let (packed_size, rest) = rest.split_first_chunk()?;
        let (block, rest) = rest.split_at_checked(u32::from_be_bytes(*packed_size) as usize)?;
        let count = lz4_block(block, page.get_mut(written..)?)?;
        if count != u32::from_be_bytes(*unpacked_size) as usize {
            return None;
        }
        written += count;
        packed = rest;
    }
    Some(written)
}
