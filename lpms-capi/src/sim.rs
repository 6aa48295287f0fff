//! The simulator's models.

use std::ffi::c_char;

use lpms_core::sim;

use crate::error::{element, guard};
use crate::pointer::Out;
use crate::text::to_array;

/// A sensor that can be simulated.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct lpms_sim_model {
    /// The name to write after "sim:" in an address, such as "lpms-b2".
    pub name: [c_char; 32],
    /// One line on what sets it apart.
    pub description: [c_char; 128],
    /// The protocol generation: 1, 2 or 3.
    pub generation: u32,
    /// Room for later members.
    pub reserved: [u32; 7],
}

/// How many models lpms_sim_model_get() describes.
#[unsafe(no_mangle)]
pub extern "C" fn lpms_sim_model_count() -> u32 {
    sim::models().len() as u32
}

/// Describes simulated model number `index`, from 0; the oldest generation comes first.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpms_sim_model_get(index: u32, model: *mut lpms_sim_model) -> i32 {
    guard(|| {
        // SAFETY: the crate's contract.
        let out = unsafe { Out::new(model, "model") }?;
        let model = element(sim::models(), index)?;
        out.set(lpms_sim_model {
            name: to_array(model.name),
            description: to_array(model.description),
            generation: model.generation,
            reserved: [0; _],
        });
        Ok(())
    })
}
