//! Listening on this machine, until the user stops it.

use std::net::{Ipv4Addr, TcpListener};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use hyper::body::Incoming;
use hyper::header::{ACCEPT, CONTENT_TYPE};
use hyper::server::conn::http1;
use hyper::service::service_fn;
use hyper::{Method, Request, StatusCode};
use hyper_util::rt::{TokioIo, TokioTimer};
use signal_hook::consts::TERM_SIGNALS;

use super::form::Form;
use super::guard::Guard;
use super::reply::Reply;
use super::site::{Settings, Site};
use super::{routes, upload};
use crate::{Error, Result};

/// How soon it notices that it is to stop.
const TICK: Duration = Duration::from_millis(100);
/// As much as a command's main thread has, since formulas are followed by recursion.
const STACK_BYTES: usize = 8 << 20;

pub(crate) struct Server {
    listener: TcpListener,
    shared: Arc<(Guard, Site)>,
    is_stopping: Arc<AtomicBool>,
}

impl Server {
    /// Port 0 is any that is free.
    pub fn bind(port: u16, settings: Settings) -> Result<Self> {
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, port)).map_err(|error| {
            Error::refused(format!(
                "cannot listen on port {port}: {error}; give another with --port, or 0 for any"
            ))
        })?;
        listener.set_nonblocking(true)?;
        let is_stopping = Arc::default();
        let hang_up = cfg_select! { unix => [signal_hook::consts::SIGHUP], _ => [] };
        for &signal in TERM_SIGNALS.iter().chain(&hang_up) {
            // A second signal does not wait for a write.
            signal_hook::flag::register_conditional_shutdown(signal, 2, Arc::clone(&is_stopping))?;
            signal_hook::flag::register(signal, Arc::clone(&is_stopping))?;
        }
        let guard = Guard::new(listener.local_addr()?.port(), settings.is_read_only)?;
        Ok(Self { listener, shared: Arc::new((guard, Site::new(settings)?)), is_stopping })
    }

    /// With the token.
    pub fn address(&self) -> String {
        self.shared.0.address()
    }

    /// When it is stopped, it lets a write finish, and removes what was sent but not recorded.
    pub fn run(self) -> Result<()> {
        let mut runtime = tokio::runtime::Builder::new_current_thread();
        let runtime = runtime.enable_all().thread_stack_size(STACK_BYTES).build()?;
        let served = runtime.block_on(accept(self.listener, &self.shared, &self.is_stopping));
        let site = &self.shared.1;
        // Kept for good, so that no waiting write starts as the program ends.
        std::mem::forget(site.turn_to_write());
        runtime.shutdown_background();
        site.remove_scratch();
        served
    }
}

async fn accept(
    listener: TcpListener,
    shared: &Arc<(Guard, Site)>,
    is_stopping: &AtomicBool,
) -> Result<()> {
    let listener = tokio::net::TcpListener::from_std(listener)?;
    while !is_stopping.load(Ordering::Relaxed) {
        let stream = match tokio::time::timeout(TICK, listener.accept()).await {
            Ok(Ok((stream, _))) => stream,
            // Such as too many open files, which passes.
            Ok(Err(_)) => {
                tokio::time::sleep(TICK).await;
                continue;
            }
            Err(_) => continue,
        };
        _ = stream.set_nodelay(true);
        let shared = Arc::clone(shared);
        let service = service_fn(move |request| {
            let shared = Arc::clone(&shared);
            async move { answer(shared, request).await.into_response() }
        });
        tokio::spawn(
            http1::Builder::new()
                .timer(TokioTimer::new())
                .serve_connection(TokioIo::new(stream), service),
        );
    }
    Ok(())
}

async fn answer(shared: Arc<(Guard, Site)>, request: Request<Incoming>) -> Reply {
    let (request, body) = request.into_parts();
    let page = match shared.0.admit(&request) {
        Ok(page) => page.to_owned(),
        Err((status, why)) => return Reply::refusal(status, why),
    };
    let header =
        |name| request.headers.get(name).and_then(|it| it.to_str().ok()).unwrap_or_default();
    let work = if request.method == Method::POST {
        if let Some(why) = upload::refuse_length(&body) {
            return Reply::refusal(StatusCode::PAYLOAD_TOO_LARGE, &why);
        }
        let is_scripted = header(ACCEPT) == "application/json";
        let posted = upload::receive(header(CONTENT_TYPE), body, shared.1.scratch()).await;
        tokio::task::spawn_blocking(move || routes::post(&shared.1, &page, posted, is_scripted))
    } else {
        let query = Form::decode(request.uri.query().unwrap_or_default().as_bytes());
        tokio::task::spawn_blocking(move || routes::get(&shared.1, &page, &query))
    };
    work.await.unwrap_or_else(|_| {
        let why = "vested met a fault of its own. History shows whether anything was recorded.";
        Reply::refusal(StatusCode::INTERNAL_SERVER_ERROR, why)
    })
}
