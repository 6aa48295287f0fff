//! The public API as a program meets it. One test program links once, and runs its tests side by side.

mod allocation;
mod broadcast;
mod calibration_fits;
mod captures;
mod common;
mod control;
mod fusion;
mod group;
mod guided;
mod layers;
mod links;
mod pipe;
mod recorder;
mod recordings;
mod same_motion;
mod sensor;
mod subscription;
