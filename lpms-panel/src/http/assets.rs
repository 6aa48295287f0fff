//! The page's files, which are part of the program.

use std::borrow::Cow;
use std::{env, fs, path};

use axum::extract::Path;
use axum::http::header;
use axum::response::IntoResponse;

use super::{Answer, Tail};
use crate::not_found;

static FILES: &[(&str, &[u8])] = include!(concat!(env!("OUT_DIR"), "/page.rs"));

pub(super) async fn index() -> Answer {
    respond("index.html")
}

pub(super) async fn file(Path((_, name)): Tail) -> Answer {
    respond(&name)
}

fn respond(name: &str) -> Answer {
    let content =
        content(name).ok_or_else(|| not_found(format!("the page has no file {name:?}")))?;
    Ok(([(header::CONTENT_TYPE, media_type(name))], content).into_response())
}

/// A debug build reads from the folder `LPMS_PANEL_ASSETS`, so that the page can be edited live.
fn content(name: &str) -> Option<Cow<'static, [u8]>> {
    if cfg!(debug_assertions)
        && let Some(folder) = env::var_os("LPMS_PANEL_ASSETS")
    {
        let name = path::Path::new(name);
        let stays_inside = name
            .components()
            .all(|part| matches!(part, path::Component::Normal(_)));
        let path = stays_inside.then(|| path::Path::new(&folder).join(name))?;
        return fs::read(path).ok().map(Cow::Owned);
    }
    let (_, bytes) = FILES.iter().find(|(known, _)| *known == name)?;
    Some(Cow::Borrowed(bytes))
}

fn media_type(name: &str) -> &'static str {
    match name.rsplit('.').next() {
        Some("html") => "text/html; charset=utf-8",
        Some("css") => "text/css; charset=utf-8",
        Some("js") => "text/javascript; charset=utf-8",
        Some("svg") => "image/svg+xml",
        _ => "application/octet-stream",
    }
}
