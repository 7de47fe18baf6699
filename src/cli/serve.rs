//! `vested serve`

use super::options::{Author, Location};
use super::output::{say, warn};
use super::status::Status;
use crate::web::{Server, Settings};
use crate::{Ledger, Result};

#[derive(clap::Args)]
pub(super) struct Args {
    /// The port to listen on, on this machine only; 0 takes any that is free
    #[arg(long, default_value_t = 0)]
    port: u16,
    /// Print the address, but do not open a browser
    #[arg(long)]
    no_open: bool,
    /// Show the books, and refuse every change
    #[arg(long)]
    read_only: bool,
    #[command(flatten)]
    author: Author,
}

pub(super) fn run(location: &Location, args: Args) -> Result<Status> {
    let settings = Settings {
        location: location.path.clone(),
        options: location.options(),
        author: args.author.name.unwrap_or_else(Ledger::default_author),
        is_read_only: args.read_only,
    };
    let server = Server::bind(args.port, settings)?;
    let address = server.address();
    say(&address)?;
    warn(&format!(
        "That address opens {}, on this computer only. Leave this window open while you work; Ctrl+C stops it.",
        location.shown()
    ));
    if !args.no_open {
        // Some openers wait for the browser to close.
        std::thread::spawn(move || {
            // On Windows only the detached way does without PowerShell, which offices often block.
            let opened =
                if cfg!(windows) { open::that_detached(&address) } else { open::that(&address) };
            if opened.is_err() {
                warn("No browser could be opened; copy the address into one.");
            }
        });
    }
    server.run().map(|()| Status::Clean)
}
