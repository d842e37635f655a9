//! Finds out why a .NET app will not run, and prunes it to one platform.
