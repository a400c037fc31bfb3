//! Tests of the parts of the search by themselves. They are compiled into the crate, since those
//! parts are not public.

mod arbitrary;
mod imports;
mod properties;
mod rules;
mod schedule;
mod schemes;
mod simplifier;
mod source;
