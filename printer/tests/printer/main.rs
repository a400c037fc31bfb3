//! The printer against the frontend: what it writes must read back as what it was given.

mod examples;
mod programs;
mod properties;
mod reader;
