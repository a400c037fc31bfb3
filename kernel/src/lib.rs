//! The logic of Certes.
