//! Rules for what .NET itself needs.

pub mod coreclr;
pub mod icu_openssl;
pub mod wrong_rid;
