//! The settings that steer the choice of a RID, a framework and an SDK.

pub mod rid;
pub mod roll_forward;
pub mod sdk;
