//! Values to bytes and back. The only module that configures the encoding and the compression.

use std::cell::RefCell;
use std::io;

use bincode::de::Decoder;
use bincode::de::read::Reader;
use bincode::enc::Encoder;
use bincode::error::{DecodeError, EncodeError};
use bincode::{Decode, Encode};
use zstd::bulk::{Compressor, Decompressor};

/// The most that one stored value may unpack to.
const MAX_BYTES: usize = 256 << 20;
const SMALL_BYTES: usize = 8 << 10;
const COMPRESSION_LEVEL: i32 = 1;
/// The largest number that is stored as itself.
const ONE_BYTE: u8 = 250;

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
        if self.0.iter().fold(0, |most, &number| number.max(most)) > ONE_BYTE.into() {
            return self.0.encode(encoder);
        }
        self.0.iter().map(|&number| number as u8).collect::<Vec<u8>>().encode(encoder)
    }
}

/// Decodes as a list of `u32` does, and at once where each takes one byte.
pub(crate) struct ReadNumbers(pub Vec<u32>);

impl<Context> Decode<Context> for ReadNumbers {
    fn decode<D: Decoder<Context = Context>>(decoder: &mut D) -> Result<Self, DecodeError> {
        let count = usize::decode(decoder)?;
        // Each takes a byte at least, so a false count is refused before any memory is.
        let bytes = decoder.reader().peek_read(count).ok_or(DecodeError::LimitExceeded)?;
        if bytes.iter().fold(0, |most, &byte| byte.max(most)) > ONE_BYTE {
            return (0..count).map(|_| u32::decode(decoder)).collect::<Result<_, _>>().map(Self);
        }
        let numbers = bytes.iter().map(|&byte| byte.into()).collect();
        decoder.reader().consume(count);
        Ok(Self(numbers))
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
    use super::{Numbers, ReadNumbers, decode, encode};

    #[test]
    fn numbers_are_stored_as_their_list_is() {
        for list in [vec![], vec![0, 7, 250], vec![0, 251], vec![3; 300], vec![1, 70_000]] {
            assert_eq!(encode(&Numbers(&list)).unwrap(), encode(&list).unwrap());
            let bytes = encode(&(&list, 9u8)).unwrap();
            assert_eq!(decode::<(ReadNumbers, u8)>(&bytes).unwrap().0.0, list);
            assert!(decode::<(ReadNumbers, u8)>(&bytes[..bytes.len() - 1]).is_err());
        }
    }
}
