//! PostgreSQL connections that fail. `tests/campaigns/postgres.py` has the cases that need a server.

use std::net::TcpListener;

use vested_ledger::{Error, display_location};

use crate::support::*;

#[test]
fn a_server_that_never_answers_times_out_without_showing_the_password() {
    let silent = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = silent.local_addr().unwrap();
    let url = format!("postgres://ann:hunter2@{address}/books?connect_timeout=1&sslmode=disable");
    let shown = format!("postgres://ann@{address}/books");
    assert_eq!(display_location(url.as_ref()), shown);
    let Err(Error::Storage(message)) = open(url.as_ref()) else { panic!("it did not time out") };
    assert_eq!(message, format!("cannot connect to {shown}: no answer in 1 seconds"));
}

#[test]
fn a_mistyped_url_is_neither_repeated_nor_taken_for_a_directory() {
    for url in
        ["postgress://a:hunter2@db/x", "postgres:/a:hunter2@db/x", "hots=db password=hunter2"]
    {
        assert!(!refusal(open(url.as_ref())).contains("hunter2"));
        assert!(!display_location(url.as_ref()).contains("hunter2"));
    }
}
