//! What standby must know of a plan, to tell which waiting process may run it.

use std::hash::{DefaultHasher, Hash, Hasher};

use platform::internal::standby::Standby;

use crate::plan::model::Plan;

/// `None` unless the launch asks for standby.
pub fn standby(plan: &Plan) -> Option<Standby> {
    if !plan.switches.standby {
        return None;
    }
    let app = plan.bundle().map_or(plan.assembly(), |bundle| bundle.path());
    let mut hasher = DefaultHasher::new();
    (plan.assembly(), plan.coreclr(), plan.extraction_dir(), &plan.properties).hash(&mut hasher);
    // The launch answers the runtime's later questions from these.
    format!("{:?}", (&plan.switches, &plan.plugins, plan.install())).hash(&mut hasher);
    let files = plan.tpa().chain(plan.coreclr()).chain([app]);
    Some(Standby {
        app: app.into(),
        runtime_major: plan.runtime_major(),
        plan_hash: hasher.finish(),
        files: files.map(Into::into).collect(),
    })
}
