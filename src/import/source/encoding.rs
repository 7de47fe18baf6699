//! Which encoding a text file is in, and its decoding.

use std::io::{self, Read};

use encoding_rs::{Decoder, DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use unicode_normalization::UnicodeNormalization;

use super::is_workbook;
use crate::error::{Problem, Result};
use crate::import::input::{Bytes, CHUNK_BYTES, Input};
use crate::import::source::record::{is_invisible, is_odd_space};

/// Western words seldom have this many accented letters together; other scripts always do.
const FOREIGN_RUN: usize = 4;
const UNUSED_IN_1252: [u8; 5] = [0x81, 0x8d, 0x8f, 0x90, 0x9d];

/// A byte-order mark decides. Next comes valid UTF-8, so that a plan's `encoding` does not spoil
/// the office's newer files; then what is stated; then Windows-1252, if the text looks Western.
pub(super) fn settle(
    input: &Input,
    stated: Option<&'static Encoding>,
) -> Result<&'static Encoding> {
    let content = input.content();
    let head = content.head.as_slice();
    let not_text = match head {
        [] => Some("is empty; export it again"),
        [b'%', b'P', b'D', b'F', ..] => Some("is a PDF; export the data as CSV or a workbook"),
        [0x1f, 0x8b, ..] => Some("is compressed; unpack it, or pipe it in as `-`"),
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => Some("is UTF-32; save it as UTF-8"),
        _ => None,
    };
    if let Some(reason) = not_text {
        return Err(input.fault(reason));
    }
    if let Some(marked) = Encoding::for_bom(head).map(|(marked, _)| marked).or(bare_utf16(head)) {
        return Ok(marked);
    }
    if content.is_ascii {
        return Ok(UTF_8);
    }
    let found = match content.encoding.get() {
        Some(found) => found,
        None => {
            let found = survey(input)?;
            content.encoding.get_or_init(|| found)
        }
    };
    match (found, stated) {
        (Ok(found), _) if *found == UTF_8 => Ok(UTF_8),
        (_, Some(stated)) => Ok(stated),
        _ => Ok(found.clone()?),
    }
}

/// A warning, if the file's encoding was neither marked, stated nor evident.
pub(in crate::import) fn assumed_encoding(
    input: &Input,
    stated: Option<&'static Encoding>,
) -> Option<Problem> {
    let assumed = stated.is_none() && input.content().encoding.get() == Some(&Ok(WINDOWS_1252));
    let message = "is not UTF-8, so it was read as Windows-1252; if its accented letters come out wrong, give --encoding";
    assumed.then(|| Problem::in_file(&input.name, message))
}

/// In UTF-16 every other byte of a header is zero.
fn bare_utf16(head: &[u8]) -> Option<&'static Encoding> {
    let pairs = head.len() / 2;
    let zeros = |offset| head.iter().skip(offset).step_by(2).filter(|&&byte| byte == 0).count();
    match (zeros(0), zeros(1)) {
        (even, odd) if odd > pairs / 2 && even < pairs / 8 => Some(UTF_16LE),
        (even, odd) if even > pairs / 2 && odd < pairs / 8 => Some(UTF_16BE),
        _ => None,
    }
}

fn survey(input: &Input) -> io::Result<Result<&'static Encoding, Problem>> {
    let (mut reader, mut chunk) = (input.reader(), Vec::new());
    let (mut line, mut first_invalid) = (1, None);
    let (mut has_utf8, mut looks_foreign) = (false, false);
    loop {
        let is_last = (&mut reader).take(CHUNK_BYTES as u64).read_to_end(&mut chunk)? == 0;
        // Cut after an ASCII byte, so that no character is split.
        let cut = chunk.iter().rposition(u8::is_ascii).filter(|_| !is_last);
        let cut = cut.map_or(chunk.len(), |last| last + 1);
        let part = &chunk[..cut];
        let valid = Encoding::utf8_valid_up_to(part);
        if first_invalid.is_none() {
            line += memchr::memchr_iter(b'\n', &part[..valid]).count() as u64;
            first_invalid = (valid < cut).then_some(line);
        }
        if valid == cut {
            has_utf8 |= !part.is_ascii();
        } else {
            for run in part.split(u8::is_ascii).filter(|run| !run.is_empty()) {
                let is_utf8 = str::from_utf8(run).is_ok();
                let letters = run.iter().filter(|&&byte| byte != 0xa0).count();
                has_utf8 |= is_utf8;
                looks_foreign |= !is_utf8
                    && (letters >= FOREIGN_RUN || run.iter().any(|b| UNUSED_IN_1252.contains(b)));
            }
        }
        chunk.drain(..cut);
        if is_last {
            break;
        }
    }
    let Some(line) = first_invalid else { return Ok(Ok(UTF_8)) };
    let reason = match (looks_foreign, has_utf8) {
        (false, false) => return Ok(Ok(WINDOWS_1252)),
        (true, _) => {
            "the text is in an encoding other than UTF-8 or Windows-1252; save the file as UTF-8, or give --encoding (such as windows-1251, gbk or shift_jis)"
        }
        (false, true) => {
            "this line has a letter in another encoding than the UTF-8 of the rest; type it again and save the file as UTF-8"
        }
    };
    Ok(Err(Problem::at(&input.name, line, reason)))
}

/// Decodes a file a chunk at a time.
pub(super) struct Decoding {
    bytes: Bytes,
    decoder: Decoder,
    chunk: Vec<u8>,
    pub is_finished: bool,
}

impl Decoding {
    pub fn new(input: &Input, encoding: &'static Encoding) -> Self {
        let decoder = encoding.new_decoder_with_bom_removal();
        Self { bytes: input.reader(), decoder, chunk: vec![0; CHUNK_BYTES], is_finished: false }
    }

    pub fn position(&self) -> u64 {
        self.bytes.position()
    }

    /// Adds the next chunk to `text`, which starts on `line` of the file `name`.
    pub fn read_into(&mut self, text: &mut String, name: &str, line: u64) -> Result<()> {
        let read = self.bytes.read(&mut self.chunk)?;
        self.is_finished = read == 0;
        let room = self.decoder.max_utf8_buffer_length_without_replacement(read);
        text.reserve(room.unwrap_or(CHUNK_BYTES * 4));
        let chunk = &self.chunk[..read];
        if self.decoder.decode_to_string_without_replacement(chunk, text, read == 0).0
            == DecoderResult::InputEmpty
        {
            return Ok(());
        }
        let message = format!(
            "this line is not valid in the file's encoding, {}; type it again, or save the file as UTF-8",
            self.decoder.encoding().name()
        );
        Err(Problem::at(name, line + text.matches('\n').count() as u64, message).into())
    }
}

/// About the first `length` bytes of a text file, with anything undecodable replaced.
pub(in crate::import) fn opening_text(
    input: &Input,
    encoding: &'static Encoding,
    length: u64,
) -> Result<String> {
    let mut bytes = Vec::new();
    input.reader().take(length).read_to_end(&mut bytes)?;
    Ok(encoding.decode(&bytes).0.into_owned())
}

/// All of a file that is known to be of a size to hold.
pub(in crate::import) fn whole_text(
    input: &Input,
    stated: Option<&'static Encoding>,
) -> Result<String> {
    if is_workbook(input) {
        return Err(input.fault("is a workbook, where a text file is needed; check the path"));
    }
    let mut decoding = Decoding::new(input, settle(input, stated)?);
    let mut text = String::new();
    while !decoding.is_finished {
        decoding.read_into(&mut text, &input.name, 1)?;
    }
    if text.bytes().all(|byte| byte.is_ascii() && !b"\0\x1a\r".contains(&byte)) {
        return Ok(text);
    }
    let plain = |c| match c {
        '\r' => '\n',
        _ if is_odd_space(c) => ' ',
        _ => c,
    };
    Ok(text.replace("\r\n", "\n").chars().filter(|&c| !is_invisible(c)).map(plain).nfc().collect())
}

/// The largest file that is read whole: a plan, a mapping or an XTbML table.
const MAX_TEXT_BYTES: u64 = 16 << 20;

impl Input {
    /// The whole text, without byte-order marks, with `\n` line ends and ordinary spaces.
    pub fn text(&self) -> Result<String> {
        self.text_in(None)
    }

    /// As [`Self::text`], in an encoding that the user has stated.
    pub fn text_in(&self, encoding: Option<&'static Encoding>) -> Result<String> {
        if self.content().length > MAX_TEXT_BYTES {
            return Err(self.fault(format!(
                "is larger than {} MB, the limit for a plan, mapping or XTbML file; check that it is the right file",
                MAX_TEXT_BYTES >> 20
            )));
        }
        whole_text(self, encoding)
    }
}
