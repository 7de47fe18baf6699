//! What is sent back: a page, a file, or where to go next.

use std::fs::File;
use std::io::{self, Cursor, Read, Seek};
use std::pin::Pin;
use std::task::{Context, Poll};

use hyper::body::{Bytes, Frame, SizeHint};
use hyper::{Response, StatusCode};

use super::guard::HEADERS;

const CHUNK_BYTES: u64 = 256 << 10;

/// Read a piece at a time, so that a backup of any size needs little memory.
pub(super) struct Body {
    source: Box<dyn Read + Send>,
    left: u64,
}

impl From<Vec<u8>> for Body {
    fn from(bytes: Vec<u8>) -> Self {
        Self { left: bytes.len() as u64, source: Box::new(Cursor::new(bytes)) }
    }
}

impl Body {
    pub fn of_file(mut file: File) -> io::Result<Self> {
        file.rewind()?;
        Ok(Self { left: file.metadata()?.len(), source: Box::new(file) })
    }
}

impl hyper::body::Body for Body {
    type Data = Bytes;
    type Error = io::Error;

    fn poll_frame(
        mut self: Pin<&mut Self>,
        _: &mut Context<'_>,
    ) -> Poll<Option<io::Result<Frame<Bytes>>>> {
        let mut chunk = vec![0; self.left.min(CHUNK_BYTES) as usize];
        self.left -= chunk.len() as u64;
        Poll::Ready((!chunk.is_empty()).then(|| {
            self.source.read_exact(&mut chunk)?;
            Ok(Frame::data(chunk.into()))
        }))
    }

    fn size_hint(&self) -> SizeHint {
        SizeHint::with_exact(self.left)
    }
}

pub(super) struct Reply {
    status: StatusCode,
    headers: Vec<(&'static str, String)>,
    body: Body,
}

impl Reply {
    pub fn new(media_type: &str, text: impl Into<Vec<u8>>) -> Self {
        let headers = vec![("content-type", format!("{media_type}; charset=utf-8"))];
        Self { status: StatusCode::OK, headers, body: text.into().into() }
    }

    pub fn json(value: &serde_json::Value) -> Self {
        Self::new("application/json", value.to_string())
    }

    pub fn refusal(status: StatusCode, why: &str) -> Self {
        Self::new("text/plain", why).with_status(status)
    }

    pub fn see(page: String) -> Self {
        let headers = vec![("location", page)];
        Self { status: StatusCode::SEE_OTHER, headers, body: Vec::new().into() }
    }

    /// The name must be made of our own words and digits.
    pub fn download(name: &str, body: impl Into<Body>) -> Self {
        let headers = vec![
            ("content-type", "application/octet-stream".into()),
            ("content-disposition", format!("attachment; filename=\"{name}\"")),
        ];
        Self { status: StatusCode::OK, headers, body: body.into() }
    }

    pub fn with_status(self, status: StatusCode) -> Self {
        Self { status, ..self }
    }

    pub fn into_response(self) -> hyper::http::Result<Response<Body>> {
        let always = HEADERS.into_iter().map(|(name, value)| (name, value.to_owned()));
        let start = Response::builder().status(self.status);
        always
            .chain(self.headers)
            .fold(start, |it, (name, value)| it.header(name, value))
            .body(self.body)
    }
}
