//! Downloads from the folder and uploads to it, in constant memory.

use std::io;
use std::sync::Arc;

use axum::body::{Body, HttpBody};
use axum::extract::{Path, State};
use axum::http::header;
use axum::response::IntoResponse;
use futures_util::{StreamExt, stream};
use lpms_core::{Error, Result};
use serde_json::json;
use tokio::fs::File;
use tokio::io::{AsyncReadExt, AsyncWriteExt};

use super::{Answer, Tail, json_response};
use crate::station::Station;
use crate::{folder, too_large};

const CHUNK_BYTES: usize = 256 << 10;

pub(super) async fn download(State(station): State<Arc<Station>>, Path((_, name)): Tail) -> Answer {
    let failed = |cause| Error::io(format_args!("read {name}"), cause);
    let file = File::open(station.folder.existing(&name)?)
        .await
        .map_err(failed)?;
    // A recording under way grows meanwhile.
    let length = file.metadata().await.map_err(failed)?.len();
    let chunks = stream::try_unfold(file.take(length), |mut file| async move {
        let mut chunk = Vec::with_capacity(CHUNK_BYTES);
        let count = file.read_buf(&mut chunk).await?;
        io::Result::Ok((count > 0).then_some((chunk, file)))
    });
    // Whatever the file holds, the browser must not show it as a page.
    let headers = [
        (header::CONTENT_TYPE, "application/octet-stream".to_owned()),
        (header::CONTENT_DISPOSITION, "attachment".to_owned()),
        (header::CONTENT_LENGTH, length.to_string()),
    ];
    Ok((headers, Body::from_stream(chunks)).into_response())
}

/// The file gets its name only once it is complete.
pub(super) async fn upload(
    State(station): State<Arc<Station>>,
    Path((_, name)): Tail,
    body: Body,
) -> Answer {
    let limit = folder::check_name(&name)?.limit();
    check_size(body.size_hint().lower(), limit)?;
    let failed = |cause| Error::io(format_args!("store {name}"), cause);
    let draft = station.folder.draft()?;
    let mut file = File::from_std(draft.as_file().try_clone().map_err(failed)?);
    let (mut chunks, mut size) = (body.into_data_stream(), 0);
    while let Some(chunk) = chunks.next().await {
        let chunk = chunk.map_err(io::Error::other).map_err(failed)?;
        size += chunk.len() as u64;
        check_size(size, limit)?;
        file.write_all(&chunk).await.map_err(failed)?;
    }
    file.flush().await.map_err(failed)?;
    let path = station.folder.keep(draft, &name)?;
    Ok(json_response(&json!({ "file": folder::name_of(&path) })))
}

fn check_size(bytes: u64, limit: u64) -> Result<()> {
    if bytes > limit {
        return Err(too_large(format!(
            "such a file has at most {} MiB",
            limit >> 20
        )));
    }
    Ok(())
}
