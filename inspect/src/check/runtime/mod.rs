//! Rules for what .NET itself needs.

pub mod coreclr;
pub mod icu_openssl;
pub mod tzdata;
pub mod wrong_rid;
