//! NuGet packages, feeds and the .NET tool store, without the SDK.
