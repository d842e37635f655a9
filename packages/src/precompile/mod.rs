//! Compiling an app's assemblies ahead of time, with the ReadyToRun compiler.
