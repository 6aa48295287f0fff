//! The filter on motions whose truth is known.
