//! docs/reference/commands.md.
