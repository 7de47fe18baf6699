//! A posted form. Its files go straight to a private folder, a piece at a time.

use std::fs::{self, File};
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};

use http_body_util::{BodyExt, Limited};
use hyper::body::{Body, Incoming};
use multer::{Constraints, Multipart, SizeLimit};
use tempfile::TempDir;

use super::form::Form;
use crate::{Error, Result};

/// Ten million events are about 0.7 GB.
const MAX_UPLOAD_BYTES: u64 = 4 << 30;
const MAX_FILES: usize = 500;
const MAX_FORM_BYTES: usize = 4 << 20;
const MAX_NAME_BYTES: usize = 200;

#[derive(Default)]
pub(super) struct Posted {
    pub form: Form,
    /// Each file, after the name of its field.
    pub files: Vec<(String, PathBuf)>,
    /// Holds the files, and removes them when it is dropped.
    pub folder: Option<TempDir>,
}

impl Posted {
    pub fn files(&self, field: &str) -> Vec<PathBuf> {
        self.files.iter().filter(|(own, _)| own == field).map(|(_, path)| path.clone()).collect()
    }
}

/// Whether a body says that it is too long, so that none of it need be read.
pub(super) fn refuse_length(body: &Incoming) -> Option<String> {
    (body.size_hint().lower() > MAX_UPLOAD_BYTES).then(too_long)
}

fn too_long() -> String {
    format!("one upload may be {} GB in all; send the files in several", MAX_UPLOAD_BYTES >> 30)
}

fn too_much_text() -> Error {
    Error::refused(format!(
        "a form may hold {} MB of text; send the rest as a file",
        MAX_FORM_BYTES >> 20
    ))
}

fn unreadable(error: multer::Error) -> Error {
    Error::refused(match error {
        multer::Error::StreamSizeExceeded { .. } => too_long(),
        other => format!("the upload did not arrive whole ({other}); send it again"),
    })
}

/// The last part of a file's name, if every system would take it for a file in the folder.
fn plain_name(given: &str) -> Result<&str> {
    let name = given.rsplit(['/', '\\']).next().unwrap_or_default();
    let stem = name.split('.').next().unwrap_or_default().trim_end().to_ascii_lowercase();
    let is_port = (stem.starts_with("com") || stem.starts_with("lpt"))
        && stem.chars().count() == 4
        && stem.ends_with(char::is_numeric);
    let is_device = is_port || ["con", "prn", "aux", "nul", "conin$", "conout$"].contains(&&*stem);
    let is_odd = |c: char| c.is_control() || cfg!(windows) && "<>:\"|?*".contains(c);
    if !(1..=MAX_NAME_BYTES).contains(&name.len())
        || name.ends_with(['.', ' '])
        || name.contains(is_odd)
        || is_device
    {
        let shown: String = given.chars().take(MAX_NAME_BYTES).collect();
        return Err(Error::refused(format!(
            "a file cannot be kept under the name {shown:?}; rename it"
        )));
    }
    Ok(name)
}

fn create(folder: &Path, given: &str) -> Result<(File, PathBuf)> {
    let name = plain_name(given)?;
    match File::create_new(folder.join(name)) {
        Err(error) if error.kind() == ErrorKind::AlreadyExists => Err(Error::refused(format!(
            "two files are named {name}; rename one, or send them one at a time"
        ))),
        created => Ok((created?, folder.join(name))),
    }
}

pub(super) async fn receive(content_type: &str, body: Incoming, scratch: &Path) -> Result<Posted> {
    let Ok(boundary) = multer::parse_boundary(content_type) else {
        let text =
            Limited::new(body, MAX_FORM_BYTES).collect().await.map_err(|_| too_much_text())?;
        return Ok(Posted { form: Form::decode(&text.to_bytes()), ..Posted::default() });
    };
    let limits = Constraints::new().size_limit(SizeLimit::new().whole_stream(MAX_UPLOAD_BYTES));
    let mut parts = Multipart::with_constraints(body.into_data_stream(), boundary, limits);
    // A cleaner of temporary files may have removed it since the server began.
    fs::create_dir_all(scratch)?;
    let (folder, mut posted, mut text_bytes) =
        (tempfile::tempdir_in(scratch)?, Posted::default(), 0);
    while let Some(mut part) = parts.next_field().await.map_err(unreadable)? {
        let field = part.name().unwrap_or_default().to_owned();
        // A field in which no file was chosen has an empty name.
        let Some(given) = part.file_name().filter(|name| !name.is_empty()) else {
            let mut text = Vec::new();
            text_bytes += field.len() + 2;
            while text_bytes <= MAX_FORM_BYTES
                && let Some(chunk) = part.chunk().await.map_err(unreadable)?
            {
                text_bytes += chunk.len();
                text.extend(chunk);
            }
            if text_bytes > MAX_FORM_BYTES {
                return Err(too_much_text());
            }
            posted.form.0.push((field, String::from_utf8_lossy(&text).into()));
            continue;
        };
        if posted.files.len() == MAX_FILES {
            return Err(Error::refused(format!(
                "one upload may be {MAX_FILES} files; send them in several"
            )));
        }
        let (mut file, path) = create(folder.path(), given)?;
        while let Some(chunk) = part.chunk().await.map_err(unreadable)? {
            file.write_all(&chunk)?;
        }
        posted.files.push((field, path));
    }
    Ok(Posted { folder: Some(folder), ..posted })
}

#[cfg(test)]
mod tests {
    use super::plain_name;

    #[test]
    fn a_name_keeps_no_folder_and_names_no_device() {
        for given in ["July 2024.csv", "../../July 2024.csv", r"C:\Books\July 2024.csv"] {
            assert_eq!(plain_name(given).unwrap(), "July 2024.csv");
        }
        assert_eq!(plain_name("contributions.csv").unwrap(), "contributions.csv");
        for given in ["..", "a/", "a/.", "NUL", "com1.csv", "Aux .txt", "a\nb", &"a".repeat(201)] {
            assert!(plain_name(given).is_err(), "{given}");
        }
    }
}
