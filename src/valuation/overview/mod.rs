//! The exhibits that open and close the report.

pub(super) mod amendments;
pub(super) mod exposure;
pub(super) mod key_results;
pub(super) mod membership;
pub(super) mod methods;
pub(super) mod trends;
