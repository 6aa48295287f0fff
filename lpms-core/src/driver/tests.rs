//! The driver against the simulator, on a simulated clock.
