//! A server of the test's own, and plain HTTP to it.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, Stdio};

use crate::office::Office;

pub struct Served {
    child: Child,
    /// `127.0.0.1:PORT`
    pub host: String,
    pub token: String,
}

#[derive(Debug)]
pub struct Answer {
    pub status: u16,
    pub head: String,
    pub body: Vec<u8>,
}

impl Answer {
    /// With the escapes of quotes and slashes undone, but not those of markup.
    pub fn text(&self) -> String {
        let text = String::from_utf8_lossy(&self.body);
        text.replace("&#x2f;", "/")
            .replace("&#x27;", "'")
            .replace("&quot;", "\"")
            .replace("&amp;", "&")
    }

    pub fn header(&self, name: &str) -> Option<&str> {
        self.head.lines().find_map(|line| line.strip_prefix(name)?.strip_prefix(": "))
    }

    #[track_caller]
    pub fn is(self, status: u16) -> Self {
        assert_eq!(self.status, status, "{}", self.text());
        self
    }

    #[track_caller]
    pub fn says(self, text: &str) -> Self {
        assert!(self.text().contains(text), "{text:?} is not in:\n{}", self.text());
        self
    }

    /// The page that it sends the browser on to.
    #[track_caller]
    pub fn next(self) -> String {
        self.is(303).header("location").unwrap().into()
    }

    /// Each piece of the page that lies between the two.
    pub fn between(&self, before: &str, after: &str) -> Vec<String> {
        let text = self.text();
        text.split(before).skip(1).map(|rest| rest.split(after).next().unwrap().into()).collect()
    }

    /// The value of a hidden field.
    #[track_caller]
    pub fn hidden(&self, name: &str) -> String {
        let values = self.between(&format!("name=\"{name}\" value=\""), "\"");
        values.first().unwrap_or_else(|| panic!("no {name} in:\n{}", self.text())).clone()
    }
}

impl Served {
    pub fn start(office: &Office, flags: &[&str]) -> Self {
        std::fs::create_dir_all(office.path("temporary")).unwrap();
        let mut command = office.command(&[&["serve", "--port", "0", "--no-open"], flags].concat());
        command
            .env("TMPDIR", office.path("temporary"))
            .stdout(Stdio::piped())
            .stderr(Stdio::null());
        let (mut child, mut line) = (command.spawn().unwrap(), String::new());
        BufReader::new(child.stdout.take().unwrap()).read_line(&mut line).unwrap();
        let address = line.trim().strip_prefix("http://").and_then(|it| it.strip_suffix('/'));
        let (host, token) = address.and_then(|it| it.split_once('/')).unwrap_or_default();
        Self { child, host: host.into(), token: token.into() }
    }

    /// Sends exactly this first line and these headers, with the body's length unless they state one.
    pub fn send(&self, start: &str, headers: &[(&str, &str)], body: &[u8]) -> Answer {
        let mut request = format!("{start} HTTP/1.1\r\nConnection: close\r\n");
        headers.iter().for_each(|(name, value)| request += &format!("{name}: {value}\r\n"));
        if !request.contains("Content-Length") {
            request += &format!("Content-Length: {}\r\n", body.len());
        }
        let (mut stream, mut bytes) = (TcpStream::connect(&self.host).unwrap(), Vec::new());
        // A refusal may come, and the connection close, before all is sent.
        _ = stream.write_all(&[request.as_bytes(), b"\r\n", body].concat());
        _ = stream.read_to_end(&mut bytes);
        let end = bytes.windows(4).position(|it| it == b"\r\n\r\n").unwrap();
        let head = String::from_utf8_lossy(&bytes[..end]).into_owned();
        Answer { status: head[9..12].parse().unwrap(), head, body: bytes.split_off(end + 4) }
    }

    pub fn get(&self, page: &str) -> Answer {
        self.send(&format!("GET /{}/{page}", self.token), &[("Host", &self.host)], b"")
    }

    pub fn post_with(&self, action: &str, header: (&str, &str), body: &[u8]) -> Answer {
        let origin = format!("http://{}", self.host);
        let headers = [("Host", self.host.as_str()), ("Origin", &origin), header];
        self.send(&format!("POST /{}/{action}", self.token), &headers, body)
    }

    pub fn post(&self, action: &str, fields: &[(&str, &str)]) -> Answer {
        let body = form_urlencoded::Serializer::new(String::new()).extend_pairs(fields).finish();
        self.post_with(
            action,
            ("Content-Type", "application/x-www-form-urlencoded"),
            body.as_bytes(),
        )
    }

    /// Each part is a field, a file's name and its content. With no name it is plain text.
    pub fn upload(&self, action: &str, parts: &[(&str, &str, &str)]) -> Answer {
        let part = |(field, name, content): &(&str, &str, &str)| {
            let file =
                if name.is_empty() { String::new() } else { format!("; filename=\"{name}\"") };
            format!(
                "--EDGE\r\nContent-Disposition: form-data; name=\"{field}\"{file}\r\n\r\n{content}\r\n"
            )
        };
        let body = parts.iter().map(part).collect::<String>() + "--EDGE--\r\n";
        self.post_with(
            action,
            ("Content-Type", "multipart/form-data; boundary=EDGE"),
            body.as_bytes(),
        )
    }

    /// The page that says what these files would record.
    pub fn review(&self, parts: &[(&str, &str, &str)]) -> Answer {
        self.get(&self.upload("append-upload", parts).next()).is(200)
    }

    /// Sends the form of that page.
    pub fn record(&self, review: &Answer) -> Answer {
        self.post(
            "append-record",
            &[("draft", &review.hidden("draft")), ("head", &review.hidden("head"))],
        )
    }

    /// As Ctrl+C does.
    #[cfg(unix)]
    pub fn interrupt(&mut self) -> Option<i32> {
        let command = format!("kill -INT {}", self.child.id());
        std::process::Command::new("sh").args(["-c", &command]).status().unwrap();
        self.child.wait().unwrap().code()
    }
}

impl Drop for Served {
    fn drop(&mut self) {
        _ = self.child.kill();
        _ = self.child.wait();
    }
}

/// The number and the hash of the newest commit, by the command line.
pub fn head(office: &Office) -> (u64, String) {
    let verified = office.run(&["verify", "--format", "json"]).exits(0).json();
    (verified["commit"].as_u64().unwrap(), verified["head"].as_str().unwrap().into())
}
