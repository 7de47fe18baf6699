//! A commit and its bytes. `docs/format.md` specifies them.

use crate::store::Head;
use crate::{Damage, Error, Hash, Result};

const FORMAT_VERSION: u8 = 1;

/// The largest block that a ledger takes.
pub const MAX_BLOCK_BYTES: usize = 64 << 20;
pub(crate) const MAX_RECORD_BYTES: usize = 128 << 20;
/// A record this short may not have a list claim the memory that a long one could need.
const SMALL_RECORD_BYTES: usize = 8 << 10;

/// A file that a commit was made from.
#[derive(Clone, Debug, PartialEq, Eq, bincode::Encode, bincode::Decode)]
pub struct Source {
    /// The file's name.
    pub name: String,
    /// The plain BLAKE3 hash of its bytes, as `b3sum` prints it.
    pub hash: Hash,
}

/// A block, as a commit names it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, bincode::Encode, bincode::Decode)]
pub struct BlockRef {
    pub(crate) length: u32,
    pub(crate) hash: Hash,
}

impl BlockRef {
    /// Names `bytes`, which may not pass [`MAX_BLOCK_BYTES`].
    pub fn of(bytes: &[u8]) -> Result<Self> {
        if bytes.len() > MAX_BLOCK_BYTES {
            let length = bytes.len();
            return Err(Error::Refused(format!(
                "a block of {length} bytes passes the limit of {MAX_BLOCK_BYTES}"
            )));
        }
        Ok(Self { length: bytes.len() as u32, hash: Hash::of_block(bytes) })
    }

    pub(crate) fn names(&self, bytes: &[u8]) -> bool {
        bytes.len() == self.length as usize && Hash::of_block(bytes) == self.hash
    }
}

/// What a writer puts in a commit. Start from `Draft::default()`.
#[derive(Clone, Debug, Default, PartialEq, Eq, bincode::Encode, bincode::Decode)]
#[non_exhaustive]
pub struct Draft {
    /// Microseconds since 1970 UTC. If it is up to a minute before its parent's, the ledger raises
    /// it to that; further back, one of the two clocks was wrong, and it is kept as given.
    pub time: i64,
    /// Who made the commit.
    pub author: String,
    /// Why.
    pub message: String,
    /// The files it was made from.
    pub sources: Vec<Source>,
    /// Its blocks, in order.
    pub blocks: Vec<BlockRef>,
    /// The caller's own summary of the blocks: hashed with the commit, and read without them.
    pub index: Vec<u8>,
}

/// One link of the chain. Commit 0 holds no data; its hash is the ledger's identity.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Commit {
    number: u64,
    /// Commit 0 has random bytes here, so that no two ledgers share an identity.
    parent: Hash,
    content: Draft,
    hash: Hash,
}

impl Commit {
    /// Its place in the chain.
    pub fn number(&self) -> u64 {
        self.number
    }

    /// The hash that vouches for this commit and all before it.
    pub fn hash(&self) -> Hash {
        self.hash
    }

    /// What its writer recorded.
    pub fn content(&self) -> &Draft {
        &self.content
    }

    pub(crate) fn parent(&self) -> Hash {
        self.parent
    }

    pub(crate) fn as_head(&self) -> Head {
        Head { number: self.number, hash: self.hash }
    }

    /// The commit and the bytes that its hash is of.
    pub(crate) fn seal(number: u64, parent: Hash, content: Draft) -> Result<(Self, Vec<u8>)> {
        let fields = (FORMAT_VERSION, number, parent, &content);
        let bytes = bincode::encode_to_vec(fields, bincode::config::standard())
            .map_err(|error| Error::Storage(error.to_string()))?;
        if bytes.len() > MAX_RECORD_BYTES {
            return Err(Error::Refused("the commit is too large; split it in two".into()));
        }
        Ok((Self { number, parent, content, hash: Hash::of_commit(&bytes) }, bytes))
    }

    /// Reads the bytes stored as commit `number` under `hash`.
    pub(crate) fn parse(number: u64, hash: Hash, bytes: &[u8]) -> Result<Self> {
        if Hash::of_commit(bytes) != hash {
            return Err(Damage::new(number, "its record does not match its hash").into());
        }
        if bytes.first().is_some_and(|&version| version > FORMAT_VERSION) {
            return Err(Error::newer_format(format_args!("commit {number}")));
        }
        // The limit counts memory, which is more than the bytes read.
        let config = bincode::config::standard();
        type Fields = (u8, u64, Hash, Draft);
        let decoded: std::result::Result<(Fields, usize), _> = if bytes.len() <= SMALL_RECORD_BYTES
        {
            bincode::decode_from_slice(bytes, config.with_limit::<{ SMALL_RECORD_BYTES << 10 }>())
        } else {
            bincode::decode_from_slice(bytes, config.with_limit::<{ 2 * MAX_RECORD_BYTES }>())
        };
        match decoded {
            Ok(((FORMAT_VERSION, stated, parent, content), read))
                if stated == number
                    && read == bytes.len()
                    && content.blocks.iter().all(|it| it.length as usize <= MAX_BLOCK_BYTES) =>
            {
                Ok(Self { number, parent, content, hash })
            }
            _ => Err(Damage::new(number, "its record cannot be read").into()),
        }
    }
}
