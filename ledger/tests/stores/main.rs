//! The ledger through its public interface, on each store.
//!
//! The PostgreSQL half runs when `VESTED_TEST_POSTGRES` holds the URL of a scratch database.

mod checkpoint;
mod directory;
mod export;
mod office;
mod postgres;
mod suite;
mod support;
