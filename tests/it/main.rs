//! The product, tried from outside. One binary, so that it links once.

mod office;

mod accounting;
mod appending;
mod census;
mod computed;
mod corrections;
mod demo;
mod fast_path;
mod funding_options;
mod integrity;
mod keys;
mod layers;
mod listing;
mod manual;
mod new_jersey;
mod projecting;
mod published;
mod reading;
mod reconcile;
mod reports;
mod serving;
mod snapshots;
mod tracing;
mod valuing;
mod what_if;
