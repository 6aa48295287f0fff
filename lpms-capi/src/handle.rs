//! Handles: numbers dressed as pointers and looked up in one table, so that no value can crash.

use std::any::Any;
use std::collections::BTreeMap;
use std::ffi::c_char;
use std::ptr;
use std::sync::Arc;

use lpms_core::{Error, ErrorKind, Result};
use parking_lot::RwLock;

use crate::error::{guard, invalid};
use crate::pointer::{self, Out};

struct Registry {
    objects: BTreeMap<usize, Arc<dyn Any + Send + Sync>>,
    last_id: usize,
}

// Ids are large and odd, so that neither a small number nor an object's address is taken for one.
// No object is used or dropped while the lock is held.
static REGISTRY: RwLock<Registry> = RwLock::new(Registry {
    objects: BTreeMap::new(),
    last_id: 0x4C50_0001,
});

/// An opaque C type, whose pointers stand for an `Object`.
pub(crate) trait Handle: Sized {
    type Object: Any + Send + Sync;
    /// The type's name in C.
    const NAME: &str;

    /// Gives `object` a handle that has never been used.
    fn register(object: Self::Object) -> Result<*mut Self> {
        Self::register_shared(Arc::new(object))
    }

    fn register_shared(object: Arc<Self::Object>) -> Result<*mut Self> {
        let mut registry = REGISTRY.write();
        let Some(id) = registry.last_id.checked_add(2) else {
            return Err(Error::new(
                ErrorKind::TooLarge,
                "this process has used up its handles",
            ));
        };
        registry.last_id = id;
        registry.objects.insert(id, object);
        Ok(ptr::without_provenance_mut(id))
    }

    /// The body of an export that makes an object from a text. Each pointer comes with its name.
    ///
    /// # Safety
    ///
    /// The crate's contract.
    unsafe fn make(
        text: (*const c_char, &str),
        handle: (*mut *mut Self, &str),
        make: impl FnOnce(&str) -> Result<Self::Object>,
    ) -> i32 {
        guard(|| {
            // SAFETY: the crate's contract.
            let (out, text) = unsafe {
                (
                    Out::cleared(handle.0, handle.1)?,
                    pointer::text(text.0, text.1)?,
                )
            };
            out.set(Self::register(make(text)?)?);
            Ok(())
        })
    }

    /// The object, which stays alive for this call even if another thread releases the handle.
    fn get(handle: *const Self) -> Result<Arc<Self::Object>> {
        let name = Self::NAME;
        if handle.is_null() {
            return Err(invalid(format!("the {name} handle is NULL")));
        }
        let object = REGISTRY.read().objects.get(&handle.addr()).cloned();
        let object = object.ok_or_else(|| closed(name))?;
        object
            .downcast()
            .map_err(|_| invalid(format!("the handle is not an {name}")))
    }

    /// Ends the handle and returns its object. Of two racing calls, one succeeds.
    fn release(handle: *mut Self) -> Result<Arc<Self::Object>> {
        let object = Self::get(handle)?;
        let removed = REGISTRY.write().objects.remove(&handle.addr());
        removed.map(|_| object).ok_or_else(|| closed(Self::NAME))
    }
}

fn closed(name: &str) -> Error {
    Error::new(
        ErrorKind::Closed,
        format!("the {name} handle is closed, or was never open"),
    )
}
