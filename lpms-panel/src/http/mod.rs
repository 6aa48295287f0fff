//! The web server, on one thread of its own.

mod assets;
mod files;
mod guard;
mod socket;

use std::io;
use std::net::{Ipv4Addr, TcpListener};
use std::sync::Arc;
use std::thread::{self, JoinHandle};

use axum::body::{self, Body};
use axum::extract::{Path, State};
use axum::http::{StatusCode, header};
use axum::response::{IntoResponse, Redirect, Response};
use axum::routing::{get, post};
use axum::serve::ListenerExt;
use axum::{Extension, Router, middleware};
use lpms_core::{Error, ErrorKind, Result};
use serde_json::Value;
use tokio::sync::{Semaphore, oneshot};
use tokio::{runtime, task};

use self::guard::Token;
use crate::station::Station;
use crate::{busy, commands, json, too_large};

const MAX_COMMAND_BYTES: usize = 64 << 10;
/// Further commands wait for their turn.
const MAX_RUNNING_COMMANDS: usize = 32;

/// Dropping it closes the port and every connection.
pub(crate) struct Server {
    url: String,
    thread: Option<(oneshot::Sender<()>, JoinHandle<()>)>,
}

impl Server {
    pub(crate) fn start(port: u16, station: Arc<Station>) -> Result<Self> {
        let token = Token::random()?;
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, port));
        match listener.and_then(|listener| Self::serve(listener, token, station)) {
            Err(cause) if cause.kind() == io::ErrorKind::AddrInUse => {
                Err(busy(format!("port {port} is taken; choose another")))
            }
            outcome => {
                outcome.map_err(|cause| Error::io(format_args!("listen on port {port}"), cause))
            }
        }
    }

    fn serve(listener: TcpListener, token: Token, station: Arc<Station>) -> io::Result<Self> {
        let url = format!("http://{}/{token}/", listener.local_addr()?);
        let runtime = runtime::Builder::new_current_thread()
            .max_blocking_threads(MAX_RUNNING_COMMANDS)
            .enable_all()
            .build()?;
        listener.set_nonblocking(true)?;
        let listener = runtime.block_on(async { tokio::net::TcpListener::from_std(listener) })?;
        // Where this fails, small messages merely come later.
        let listener = listener.tap_io(|stream| drop(stream.set_nodelay(true)));
        runtime.spawn(axum::serve(listener, router(token, station)).into_future());

        let (stop, stopped) = oneshot::channel();
        let thread = thread::Builder::new()
            .name("lpms-panel".to_owned())
            .spawn(move || {
                let _ = runtime.block_on(stopped);
                // What still runs by now only reads, as a scan does, and is not worth a wait.
                runtime.shutdown_background();
            })?;
        Ok(Self {
            url,
            thread: Some((stop, thread)),
        })
    }

    pub(crate) fn url(&self) -> &str {
        &self.url
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        if let Some((stop, thread)) = self.thread.take() {
            drop(stop);
            // A panic has been reported by the thread itself.
            let _ = thread.join();
        }
    }
}

/// The routes take any token, since they would not compare it in constant time. The guard does.
fn router(token: Token, station: Arc<Station>) -> Router {
    let add_slash = async |Path(token): Path<String>| Redirect::temporary(&format!("/{token}/"));
    let seats = Extension(Arc::new(Semaphore::new(socket::MAX_TABS)));
    Router::new()
        .route("/{token}", get(add_slash))
        .route("/{token}/", get(assets::index))
        .route("/{token}/api/{name}", post(command))
        .route(
            "/{token}/files/{name}",
            get(files::download).put(files::upload),
        )
        .route("/{token}/ws", get(socket::open).layer(seats))
        .route("/{token}/{*path}", get(assets::file))
        .layer(middleware::from_fn_with_state(token, guard::guard))
        .with_state(station)
}

/// The token, and what follows the route's own words.
type Tail = Path<(String, String)>;

async fn command(State(station): State<Arc<Station>>, Path((_, name)): Tail, body: Body) -> Answer {
    let arguments = body::to_bytes(body, MAX_COMMAND_BYTES).await.map_err(|_| {
        too_large(format!(
            "a command has at most {} KiB",
            MAX_COMMAND_BYTES >> 10
        ))
    })?;
    let result = blocking(move || commands::run(&station, &name, &arguments)).await?;
    Ok(json_response(&result))
}

/// Runs `job` away from the server's thread. It runs to its end even if the tab is closed.
async fn blocking<T: Send + 'static>(
    job: impl FnOnce() -> Result<T> + Send + 'static,
) -> Result<T> {
    let outcome = task::spawn_blocking(job).await;
    outcome
        .map_err(|error| Error::new(ErrorKind::Internal, format!("{error}; please report this")))?
}

fn json_response(value: &Value) -> Response {
    (
        [(header::CONTENT_TYPE, "application/json")],
        value.to_string(),
    )
        .into_response()
}

type Answer = Result<Response, Refusal>;

struct Refusal(Error);

impl From<Error> for Refusal {
    fn from(error: Error) -> Self {
        Self(error)
    }
}

impl IntoResponse for Refusal {
    fn into_response(self) -> Response {
        let status = match self.0.kind() {
            ErrorKind::InvalidArgument | ErrorKind::InvalidAddress => StatusCode::BAD_REQUEST,
            ErrorKind::PermissionDenied => StatusCode::FORBIDDEN,
            ErrorKind::NotFound => StatusCode::NOT_FOUND,
            ErrorKind::Busy | ErrorKind::AlreadyExists => StatusCode::CONFLICT,
            ErrorKind::TooLarge => StatusCode::PAYLOAD_TOO_LARGE,
            ErrorKind::Internal | ErrorKind::Io => StatusCode::INTERNAL_SERVER_ERROR,
            _ => StatusCode::UNPROCESSABLE_ENTITY,
        };
        (status, json_response(&json::error(&self.0))).into_response()
    }
}
