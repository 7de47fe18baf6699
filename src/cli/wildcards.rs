//! `*` and `?` in a list of files. A Unix shell expands them; cmd.exe and PowerShell do not.

use std::path::{Component, Path, PathBuf};

use glob::MatchOptions;

pub(super) fn expanded(files: Vec<PathBuf>) -> Vec<PathBuf> {
    if !cfg!(windows) {
        return files;
    }
    // One that matches nothing stays, to be reported as missing.
    files.into_iter().flat_map(|file| matches(&file).unwrap_or_else(|| vec![file])).collect()
}

/// In order of name.
fn matches(path: &Path) -> Option<Vec<PathBuf>> {
    let is_wild = |part| matches!(part, Component::Normal(name) if name.to_string_lossy().contains(['*', '?']));
    if !path.components().any(is_wild) {
        return None;
    }
    let options = MatchOptions {
        case_sensitive: false,
        require_literal_separator: true,
        require_literal_leading_dot: true,
    };
    // Brackets are ordinary in a Windows name.
    let pattern = path.to_str()?.replace('[', "[[]");
    let mut found: Vec<_> = glob::glob_with(&pattern, options)
        .ok()?
        // A folder that cannot be listed is passed on, so that it is reported.
        .map(|entry| entry.unwrap_or_else(|error| error.path().into()))
        .collect();
    // Excel keeps a hidden `~$July.xlsx` beside a workbook that is open.
    found.retain(|it| !it.file_name().is_some_and(|name| name.to_string_lossy().starts_with("~$")));
    (!found.is_empty()).then_some(found)
}

#[cfg(test)]
mod tests {
    use super::matches;

    #[test]
    fn a_pattern_matches_as_windows_users_expect() {
        let scratch = tempfile::tempdir().unwrap();
        let folder = scratch.path().join("Payroll [2024]");
        std::fs::create_dir(&folder).unwrap();
        for name in ["b.xlsx", "a.XLSX", "~$b.xlsx", ".c.xlsx", "ab.xlsx", "a.csv"] {
            std::fs::write(folder.join(name), "").unwrap();
        }
        let these = |names: &[&str]| Some(names.iter().map(|name| folder.join(name)).collect());
        assert_eq!(matches(&folder.join("*.xlsx")), these(&["a.XLSX", "ab.xlsx", "b.xlsx"]));
        assert_eq!(matches(&folder.join("?.xlsx")), these(&["a.XLSX", "b.xlsx"]));
        assert_eq!(matches(&scratch.path().join("Pay*").join("a.csv")), these(&["a.csv"]));
        assert_eq!(matches(&folder.join("*.ods")), None);
        assert_eq!(matches(&folder.join("a.csv")), None);
    }
}
