//! The part of liblsl's C interface that is needed, behind safe calls.

use std::ffi::{CStr, CString, c_char, c_void};
use std::path::PathBuf;
use std::ptr::{self, NonNull};
use std::sync::OnceLock;
use std::time::Duration;

use libloading::Library;

use crate::os::threads;
use crate::{Error, ErrorKind, Result};

/// Seconds of samples that are kept for a reader who falls behind.
const BUFFERED: i32 = 60;
const TIMEOUT: i32 = -1;
const MAX_FOUND: usize = 1024;

type Raw = *mut c_void;
type Text = *const c_char;

macro_rules! functions {
    ($($name:ident($($parameter:ty),*) $(-> $result:ty)?;)+) => {
        pub(crate) struct Lsl {
            $($name: unsafe extern "C" fn($($parameter),*) $(-> $result)?,)+
            /// Never unloaded, since liblsl's threads outlive its objects.
            _library: Library,
        }

        impl Lsl {
            fn from_file(path: &PathBuf) -> std::result::Result<Self, libloading::Error> {
                // SAFETY: a library of this name is liblsl, whose functions have these signatures.
                unsafe {
                    let library = Library::new(path)?;
                    Ok(Self {
                        $($name: *library.get(concat!("lsl_", stringify!($name)))?,)+
                        _library: library,
                    })
                }
            }
        }
    };
}

functions! {
    local_clock() -> f64;
    create_streaminfo(Text, Text, i32, f64, i32, Text) -> Raw;
    destroy_streaminfo(Raw);
    get_desc(Raw) -> Raw;
    append_child(Raw, Text) -> Raw;
    append_child_value(Raw, Text, Text) -> Raw;
    get_xml(Raw) -> *mut c_char;
    destroy_string(*mut c_char);
    resolve_bypred(*mut Raw, u32, Text, i32, f64) -> i32;
    create_outlet(Raw, i32, i32) -> Raw;
    destroy_outlet(Raw);
    push_sample_dt(Raw, *const f64, f64) -> i32;
    push_sample_strt(Raw, *const Text, f64) -> i32;
    create_inlet(Raw, i32, i32, i32) -> Raw;
    destroy_inlet(Raw);
    get_fullinfo(Raw, f64, *mut i32) -> Raw;
    time_correction(Raw, f64, *mut i32) -> f64;
    pull_sample_d(Raw, *mut f64, i32, f64, *mut i32) -> f64;
}

static SUGGESTED: OnceLock<PathBuf> = OnceLock::new();

/// Names a folder that may hold liblsl, as that of the Python package `pylsl` does.
pub fn suggest_liblsl(folder: PathBuf) {
    SUGGESTED.get_or_init(|| folder);
}

fn candidates() -> Vec<PathBuf> {
    if let Some(chosen) = std::env::var_os("PYLSL_LIB") {
        return vec![chosen.into()];
    }
    let file = PathBuf::from(libloading::library_filename("lsl"));
    let conda = std::env::var_os("CONDA_PREFIX").map(|prefix| {
        PathBuf::from(prefix).join(if cfg!(windows) { "Library/bin" } else { "lib" })
    });
    let folders = SUGGESTED.get().cloned().into_iter().chain(conda);
    let in_folders = folders.map(|folder| folder.join(&file));
    in_folders.chain([file.clone()]).collect()
}

/// A NUL would end the text early.
fn c_text(text: &str) -> CString {
    CString::new(text.replace('\0', " ")).unwrap_or_default()
}

/// What a stream's samples are made of.
#[derive(Clone, Copy)]
pub(crate) enum Channels {
    Numbers(usize),
    OneText,
}

/// A part of a stream's description.
pub(crate) enum Element {
    Value(&'static str, String),
    Parent(&'static str, Vec<Element>),
}

impl Lsl {
    pub(crate) fn load() -> Result<&'static Self> {
        static LOADED: OnceLock<Lsl> = OnceLock::new();

        if let Some(lsl) = LOADED.get() {
            return Ok(lsl);
        }
        let paths = candidates();
        let lsl = paths.iter().find_map(|path| Self::from_file(path).ok());
        let lsl = lsl.ok_or_else(|| {
            let message = format!(
                "Lab Streaming Layer needs liblsl, and none of {paths:?} loads. In Python, run `pip install pylsl`. \
                 Otherwise run `conda install -c conda-forge liblsl`, or take it from \
                 https://github.com/sccn/liblsl/releases and put the file's path in PYLSL_LIB"
            );
            Error::new(ErrorKind::Unsupported, message)
        })?;
        Ok(LOADED.get_or_init(|| lsl))
    }

    /// In seconds, from an arbitrary origin.
    pub(crate) fn now(&self) -> f64 {
        // SAFETY: it takes nothing.
        unsafe { (self.local_clock)() }
    }

    /// The streams that fit the XPath `predicate` and answer within `time`.
    pub(crate) fn resolve(&'static self, predicate: &str, time: Duration) -> Vec<Stream> {
        let (mut found, most) = (vec![ptr::null_mut(); MAX_FOUND], MAX_FOUND as i32);
        let (predicate, seconds) = (c_text(predicate), time.as_secs_f64());
        // SAFETY: the buffer has the stated length. What is not filled stays null.
        unsafe {
            (self.resolve_bypred)(
                found.as_mut_ptr(),
                most as u32,
                predicate.as_ptr(),
                most,
                seconds,
            );
        }
        let own = |raw| self.own(raw, self.destroy_streaminfo).map(Stream);
        found.into_iter().map_while(own).collect()
    }

    /// Offers a stream. `names` are its name, its type and its source id; `rate` is in Hz, or 0.
    pub(crate) fn offer(
        &'static self,
        names: [&str; 3],
        channels: Channels,
        rate: f64,
        description: &[Element],
    ) -> Result<Outlet> {
        let [name, kind, source] = names.map(c_text);
        let (count, format) = match channels {
            Channels::Numbers(count) => (count as i32, 2),
            Channels::OneText => (1, 3),
        };
        // SAFETY: each text outlives its call, and each handle is checked before it is used.
        let outlet = threads::with_signals_blocked(|| unsafe {
            let raw = (self.create_streaminfo)(
                name.as_ptr(),
                kind.as_ptr(),
                count,
                rate,
                format,
                source.as_ptr(),
            );
            let info = self.own(raw, self.destroy_streaminfo)?;
            self.append((self.get_desc)(info.raw()), description);
            self.own(
                (self.create_outlet)(info.raw(), 0, BUFFERED),
                self.destroy_outlet,
            )
        });
        let refusal = || {
            let message = format!(
                "liblsl cannot offer the stream `{}`; check the network, and the limit of open files",
                names[0]
            );
            Error::new(ErrorKind::Io, message)
        };
        Ok(Outlet(outlet.ok_or_else(refusal)?, channels))
    }

    /// # Safety
    ///
    /// `parent` is an element of a living description.
    unsafe fn append(&self, parent: Raw, elements: &[Element]) {
        for element in elements {
            // SAFETY: the caller's promise, which then holds for the child too.
            unsafe {
                match element {
                    Element::Value(name, text) => {
                        (self.append_child_value)(
                            parent,
                            c_text(name).as_ptr(),
                            c_text(text).as_ptr(),
                        );
                    }
                    Element::Parent(name, children) => {
                        self.append((self.append_child)(parent, c_text(name).as_ptr()), children);
                    }
                }
            }
        }
    }

    fn own(&'static self, raw: Raw, destroy: unsafe extern "C" fn(Raw)) -> Option<Owned> {
        NonNull::new(raw).map(|raw| Owned {
            lsl: self,
            raw,
            destroy,
        })
    }
}

struct Owned {
    lsl: &'static Lsl,
    raw: NonNull<c_void>,
    destroy: unsafe extern "C" fn(Raw),
}

// SAFETY: liblsl's objects belong to no thread.
unsafe impl Send for Owned {}

impl Owned {
    fn raw(&self) -> Raw {
        self.raw.as_ptr()
    }
}

impl Drop for Owned {
    fn drop(&mut self) {
        // SAFETY: this is the object's own destructor, and its last use.
        unsafe { (self.destroy)(self.raw()) }
    }
}

/// A stream that has been found.
pub(crate) struct Stream(Owned);

impl Stream {
    pub(crate) fn xml(&self) -> String {
        // SAFETY: the handle lives, and the text is freed only once it has been copied.
        unsafe {
            let Some(text) = NonNull::new((self.0.lsl.get_xml)(self.0.raw())) else {
                return String::new();
            };
            let copy = CStr::from_ptr(text.as_ptr()).to_string_lossy().into_owned();
            (self.0.lsl.destroy_string)(text.as_ptr());
            copy
        }
    }

    /// The inlet fails once the stream is gone, and does not look for another by itself.
    pub(crate) fn connect(&self) -> Result<Inlet> {
        let lsl = self.0.lsl;
        // SAFETY: the handle lives, and the inlet copies it.
        let raw = unsafe { (lsl.create_inlet)(self.0.raw(), BUFFERED, 0, 0) };
        lsl.own(raw, lsl.destroy_inlet).map(Inlet).ok_or_else(gone)
    }
}

/// A stream on offer. Pushing never waits for a reader.
pub(crate) struct Outlet(Owned, Channels);

impl Outlet {
    /// `time` is on [`Lsl::now`]'s clock. False if it fails, or does not fit the stream.
    pub(crate) fn push(&mut self, numbers: &[f64], time: f64) -> bool {
        matches!(self.1, Channels::Numbers(count) if count == numbers.len())
            // SAFETY: the handle lives, and there is a number for each channel.
            && unsafe { (self.0.lsl.push_sample_dt)(self.0.raw(), numbers.as_ptr(), time) } == 0
    }

    /// Like [`push`](Self::push).
    pub(crate) fn push_text(&mut self, text: &str, time: f64) -> bool {
        let text = c_text(text);
        matches!(self.1, Channels::OneText)
            // SAFETY: the handle lives, and there is a text for its one channel.
            && unsafe { (self.0.lsl.push_sample_strt)(self.0.raw(), &text.as_ptr(), time) } == 0
    }
}

/// A connection to a stream. Each call gives `None` if its `wait` runs out, and can then be repeated.
pub(crate) struct Inlet(Owned);

impl Inlet {
    /// The stream with its whole description.
    pub(crate) fn describe(&self, wait: Duration) -> Result<Option<Stream>> {
        let lsl = self.0.lsl;
        // SAFETY: the handle lives.
        let raw = attempt(|status| unsafe {
            (lsl.get_fullinfo)(self.0.raw(), wait.as_secs_f64(), status)
        })?;
        Ok(raw
            .and_then(|raw| lsl.own(raw, lsl.destroy_streaminfo))
            .map(Stream))
    }

    /// The seconds to add to the stream's times to get this machine's.
    pub(crate) fn time_correction(&self, wait: Duration) -> Result<Option<f64>> {
        // SAFETY: the handle lives.
        attempt(|status| unsafe {
            (self.0.lsl.time_correction)(self.0.raw(), wait.as_secs_f64(), status)
        })
    }

    /// Fills `numbers` with the next sample, and gives its time on the sender's clock.
    pub(crate) fn pull(&self, numbers: &mut [f64], wait: Duration) -> Result<Option<f64>> {
        let (buffer, count) = (numbers.as_mut_ptr(), numbers.len() as i32);
        // SAFETY: the handle lives, and liblsl refuses a buffer of the wrong length.
        let time = attempt(|status| unsafe {
            (self.0.lsl.pull_sample_d)(self.0.raw(), buffer, count, wait.as_secs_f64(), status)
        })?;
        Ok(time.filter(|&time| time != 0.0))
    }
}

fn attempt<T>(call: impl FnOnce(&mut i32) -> T) -> Result<Option<T>> {
    let mut status = 0;
    let value = call(&mut status);
    match status {
        0 => Ok(Some(value)),
        TIMEOUT => Ok(None),
        _ => Err(gone()),
    }
}

fn gone() -> Error {
    Error::new(
        ErrorKind::Disconnected,
        "the stream has ended; check its sender",
    )
}
