//! The server, asked as the page asks it.

mod files;
mod guards;
mod playback;
mod recording;
mod remembered;
mod sensors;
mod support;
mod tasks;
