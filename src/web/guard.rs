//! Which requests are answered at all.

use std::io;

use hyper::header::{HOST, ORIGIN};
use hyper::http::request::Parts;
use hyper::{Method, StatusCode};

/// On every reply. Pages load only their own files, and tell no other site their address.
pub(super) const HEADERS: [(&str, &str); 6] = [
    (
        "content-security-policy",
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; \
         connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'",
    ),
    ("referrer-policy", "same-origin"),
    ("x-content-type-options", "nosniff"),
    ("cross-origin-resource-policy", "same-origin"),
    ("cross-origin-opener-policy", "same-origin"),
    ("cache-control", "no-store"),
];

/// 128 random bits, in hex.
pub(super) fn random_name() -> io::Result<String> {
    let mut bytes = [0; 16];
    getrandom::fill(&mut bytes).map_err(|error| io::Error::other(error.to_string()))?;
    Ok(format!("{:032x}", u128::from_le_bytes(bytes)))
}

/// The token is the first step of every path. A cookie would also go to every other port.
pub(super) struct Guard {
    port: u16,
    token: String,
    is_read_only: bool,
}

impl Guard {
    pub fn new(port: u16, is_read_only: bool) -> io::Result<Self> {
        Ok(Self { port, token: random_name()?, is_read_only })
    }

    pub fn address(&self) -> String {
        format!("http://127.0.0.1:{}/{}/", self.port, self.token)
    }

    fn is_own(&self, host: &str) -> bool {
        let (name, port) = host.split_once(':').unwrap_or((host, "80"));
        ["127.0.0.1", "localhost"].contains(&name) && port == self.port.to_string()
    }

    /// The page that is asked for, or why the request is refused.
    pub fn admit<'r>(&self, request: &'r Parts) -> Result<&'r str, (StatusCode, &'static str)> {
        let refuse = |why| Err((StatusCode::FORBIDDEN, why));
        let all = |name| {
            let values = request.headers.get_all(name).into_iter();
            values.map(|value| value.to_str().unwrap_or_default()).collect::<Vec<_>>()
        };
        let is_addressed_here = request.uri.authority().is_none_or(|it| self.is_own(it.as_str()));
        let host = match all(HOST)[..] {
            [host] if self.is_own(host) && is_addressed_here => host,
            _ => return refuse("This request is addressed to another host."),
        };
        let is_post = request.method == Method::POST;
        match all(ORIGIN)[..] {
            [] if !is_post => (),
            [origin] if origin.strip_prefix("http://") == Some(host) => (),
            _ => return refuse("This request does not come from one of these pages."),
        }
        let path = request.uri.path().strip_prefix('/').and_then(|path| path.split_once('/'));
        // Hashes are compared in constant time.
        let is_token =
            |given: &str| blake3::hash(given.as_bytes()) == blake3::hash(self.token.as_bytes());
        let Some((_, page)) = path.filter(|(given, _)| is_token(given)) else {
            return refuse(
                "Open the whole address that `vested serve` printed. It is new on each run.",
            );
        };
        match request.method {
            Method::GET | Method::HEAD => Ok(page),
            _ if self.is_read_only => refuse("The books were opened read-only."),
            Method::POST => Ok(page),
            _ => Err((StatusCode::METHOD_NOT_ALLOWED, "Only GET and POST are answered.")),
        }
    }
}
