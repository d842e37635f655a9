//! Moved to the `inspect` library.
