//! Opens ledgers for `tests/campaigns/power.py`, which makes too many to start a process for each.
//!
//! Each line of input is `read PATH` or `write PATH`. Each answer is a line: the head of a history
//! whose every byte is sound, `none` if there is no ledger, or `fault:` and what is wrong.

use std::io;
use std::path::Path;

use vested_ledger::{BlockRef, Damage, Draft, Error, Hash, Ledger, Options, Result};

fn read(location: &Path) -> Result<Option<Ledger>> {
    let ledger = match Ledger::open(location, &Options::default()) {
        Err(Error::NotFound(_)) => return Ok(None),
        other => other?,
    };
    ledger.export(&mut io::sink())?;
    ledger.require_nothing_stray()?;
    Ok(Some(ledger))
}

/// Shows that work goes on with no repair, and that salvage finds at least as much.
fn write(location: &Path, found: Option<Ledger>) -> Result<()> {
    let options = &Options::default();
    let mut ledger = match found {
        None => Ledger::create(location, Draft::default(), options)?,
        Some(ledger) => {
            let saved = Ledger::recover(location, options)?.intact;
            if !saved.is_some_and(|it| it.commits().starts_with(ledger.commits())) {
                return Err(Damage::new(0, "salvage lost a commit").into());
            }
            ledger
        }
    };
    let (mut draft, block) = (Draft::default(), b"the next day's work");
    draft.blocks.push(BlockRef::of(block)?);
    ledger.append(draft, |_| Ok(block.into()))?;
    match read(location)? {
        Some(again) if again.commits() == ledger.commits() => Ok(()),
        _ => Err(Damage::new(0, "the next commit is not there").into()),
    }
}

fn judge(line: &str) -> Result<Option<Hash>> {
    let (verb, path) = line.split_once(' ').unwrap_or_default();
    let found = read(Path::new(path))?;
    let head = found.as_ref().map(|ledger| ledger.head().hash());
    if verb == "write" {
        write(Path::new(path), found)?;
    }
    Ok(head)
}

fn main() -> io::Result<()> {
    for line in io::stdin().lines() {
        match judge(&line?) {
            Ok(Some(head)) => println!("{head}"),
            Ok(None) => println!("none"),
            Err(error) => println!("fault: {:?}", error.to_string()),
        }
    }
    Ok(())
}
