//! `vested serve`, asked as a browser would ask it. `tests/campaigns/browser.py` uses a real one.

mod client;
mod refusals;
mod screens;
