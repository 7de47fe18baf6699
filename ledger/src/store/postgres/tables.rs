//! Which schema's tables are the ledger's. The usual search path starts with a user's own schema,
//! so two users with one URL could otherwise keep two ledgers and never know.

use super::session::{Outcome, Session, column};
use super::target::Target;

/// The catalog lists a table whatever the user's rights to it.
const SCHEMAS: &str = "
    SELECT n.nspname::text, pg_catalog.pg_table_is_visible(c.oid),
           pg_catalog.has_schema_privilege(n.oid, 'USAGE'),
           pg_catalog.current_setting('search_path')
    FROM pg_catalog.pg_class c JOIN pg_catalog.pg_namespace n ON n.oid = c.relnamespace
    WHERE c.relname = 'vested_commits' AND c.relkind IN ('r', 'p') AND c.relpersistence <> 't'
    ORDER BY 1";

pub(super) enum Placement {
    /// Where they are, or will be made, is not in doubt.
    Plain,
    /// Another user's search path may lead to others; with a sentence that says so.
    OneOfSeveral(String),
    /// There are some, but not where this user looks; with a sentence that says so.
    Elsewhere(String),
}

/// The statement, on the tables of the schema that the target names, if it names one.
pub(super) fn qualified(sql: &str, target: &Target) -> String {
    match target.parameter("schema") {
        Some(schema) => {
            sql.replace("vested_", &format!("\"{}\".vested_", schema.replace('"', "\"\"")))
        }
        None => sql.into(),
    }
}

pub(super) fn find(session: &Session, target: &Target) -> Outcome<Placement> {
    let sets_path = target.parameter("options").is_some_and(|it| it.contains("search_path"));
    if target.parameter("schema").is_some() {
        return Ok(Placement::Plain);
    }
    let rows = session.query(SCHEMAS, &[])?;
    let name = |row| column::<&str>(row, 0).unwrap_or_default();
    let (visible, hidden): (Vec<_>, Vec<_>) =
        rows.iter().partition(|row| column(row, 1) == Some(true));
    let Some(first) = hidden.first() else { return Ok(Placement::Plain) };
    let path = column::<&str>(first, 3).unwrap_or_default();
    let others = Vec::from_iter(hidden.iter().map(|row| name(row))).join(", ");
    let differs_by_user = path.contains("$user");
    Ok(match visible.first() {
        _ if sets_path && !differs_by_user => Placement::Plain,
        Some(own) if differs_by_user || name(own) == target.user => {
            Placement::OneOfSeveral(format!(
                "warning: this is the ledger in schema {}, but there are ledgers in schema {others} too, \
             and another user may reach those by the same URL. Add schema=NAME to it",
                name(own)
            ))
        }
        Some(_) => Placement::Plain,
        None => Placement::Elsewhere(format!(
            "{target} has no ledger on this user's search path, but there is one in schema \
             {others}. Add schema={} to the URL to use it{}; to keep a separate one, name another \
             schema there",
            name(first),
            match column(first, 2) {
                Some(false) => ", and have its owner GRANT USAGE ON SCHEMA to this user",
                _ => "",
            }
        )),
    })
}
