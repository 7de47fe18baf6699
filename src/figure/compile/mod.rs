//! A graph of figures as a flat program, which works it out again in floats for many inputs.
//!
//! What does not depend on an input is taken from the graph as it stands, and what no output needs is
//! left out. The program runs in stages, so that only what a later stage needs is kept in between.

mod lower;
mod program;
mod steps;
#[cfg(test)]
mod tests;

pub(crate) use lower::{Ports, compile};
pub(crate) use program::{Output, Program};
pub(crate) use steps::{LANES, Lanes};
