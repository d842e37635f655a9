//! `libhostfxr`: hostfxr's functions and nethost's `get_hostfxr_path`, as a shared library.
//!
//! `host` serves the same functions to the apps that it runs, so they are defined in its package.

use corehost as _;
