//! Unrolling on SMT-LIB scripts. Every verdict is confirmed by the kernel.

mod differential;
mod examples;
mod problem;
mod routes;
