//! Facts about the machine, native binaries and the CoreCLR boundary, for a .NET host.
