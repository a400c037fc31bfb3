//! Functions that the search defines for itself.
