//! Installing .NET itself: runtimes and SDKs.
