//! Values to bytes and back. The only module that configures the encoding and the compression.

use std::cell::RefCell;
use std::io;

use bincode::enc::Encoder;
use bincode::error::EncodeError;
use bincode::{Decode, Encode};
use zstd::bulk::{Compressor, Decompressor};

/// The most that one stored value may unpack to.
const MAX_BYTES: usize = 256 << 20;
const SMALL_BYTES: usize = 8 << 10;
const COMPRESSION_LEVEL: i32 = 1;

/// Stored bytes that are not what their place says they are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Malformed;

thread_local! {
    // Setting up a context costs as much as packing a column.
    static COMPRESSOR: RefCell<Option<Compressor<'static>>> = const { RefCell::new(None) };
    static DECOMPRESSOR: RefCell<Decompressor<'static>> = RefCell::default();
}

pub(crate) fn encode(value: &impl Encode) -> io::Result<Vec<u8>> {
    bincode::encode_to_vec(value, bincode::config::standard()).map_err(io::Error::other)
}

/// Encodes as a list of `u32` does, and at once where each takes one byte.
pub(crate) struct Numbers<'a>(pub &'a [u32]);

impl Encode for Numbers<'_> {
    fn encode<E: Encoder>(&self, encoder: &mut E) -> Result<(), EncodeError> {
        const ONE_BYTE: u32 = 250;
        if self.0.iter().fold(0, |most, &number| number.max(most)) > ONE_BYTE {
            return self.0.encode(encoder);
        }
        self.0.iter().map(|&number| number as u8).collect::<Vec<u8>>().encode(encoder)
    }
}

pub(crate) fn decode<T: Decode<()>>(bytes: &[u8]) -> Result<T, Malformed> {
    match decode_start(bytes)? {
        (value, []) => Ok(value),
        _ => Err(Malformed),
    }
}

/// The value that `bytes` start with, and the bytes after it.
pub(crate) fn decode_start<T: Decode<()>>(bytes: &[u8]) -> Result<(T, &[u8]), Malformed> {
    // A list's stated length is allocated before it is read, so a few bytes may not claim much.
    let config = bincode::config::standard();
    let decoded = if bytes.len() <= SMALL_BYTES {
        bincode::decode_from_slice(bytes, config.with_limit::<{ SMALL_BYTES << 10 }>())
    } else {
        bincode::decode_from_slice(bytes, config.with_limit::<MAX_BYTES>())
    };
    decoded.map(|(value, read)| (value, &bytes[read..])).map_err(|_| Malformed)
}

/// Encodes and compresses.
pub(crate) fn pack(value: &impl Encode) -> io::Result<Vec<u8>> {
    let bytes = encode(value)?;
    if bytes.len() > MAX_BYTES / 8 {
        return Err(io::Error::other("too much to record at once; split the file in two"));
    }
    COMPRESSOR.with_borrow_mut(|slot| match slot {
        Some(compressor) => compressor.compress(&bytes),
        None => slot.insert(Compressor::new(COMPRESSION_LEVEL)?).compress(&bytes),
    })
}

pub(crate) fn unpack<T: Decode<()>>(packed: &[u8]) -> Result<T, Malformed> {
    decode(&decompress(packed)?)
}

/// False only if no string in a packed value holds `text`. It is quicker than unpacking.
pub(crate) fn may_hold(packed: &[u8], text: &str) -> Result<bool, Malformed> {
    Ok(memchr::memmem::find(&decompress(packed)?, text.as_bytes()).is_some())
}

fn decompress(packed: &[u8]) -> Result<Vec<u8>, Malformed> {
    let length = zstd::zstd_safe::get_frame_content_size(packed).ok().flatten();
    let length = length.filter(|&length| length <= MAX_BYTES as u64 / 8).ok_or(Malformed)?;
    let bytes =
        DECOMPRESSOR.with_borrow_mut(|unpacker| unpacker.decompress(packed, length as usize));
    bytes.map_err(|_| Malformed)
}

#[cfg(test)]
mod tests {
    use super::{Numbers, encode};

    #[test]
    fn numbers_encode_as_their_list_does() {
        for list in [vec![], vec![0, 7, 250], vec![0, 251], vec![3; 300], vec![1, 70_000]] {
            assert_eq!(encode(&Numbers(&list)).unwrap(), encode(&list).unwrap());
        }
    }
}
