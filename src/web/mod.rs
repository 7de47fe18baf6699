//! The books in a browser: forms to requests of `api`, and their results through `render`.

mod drafts;
mod form;
mod guard;
mod reply;
mod routes;
mod scratch;
mod screens;
mod server;
mod site;
mod upload;
mod view;

pub(crate) use server::Server;
pub(crate) use site::Settings;
