"""Writes the declarations of every binding from the description that Rust prints."""
