//! deps.json as it is written. The shipped and the draft format share these types.

use crate::json_object;
use crate::values::source::json::{Members, Shape, Skip, Text};

/// RIDs, each with the RIDs that it falls back to.
pub(crate) type Fallbacks<'a> = Members<'a, Vec<Text<'a>>>;
pub(super) type Target<'a> = Members<'a, Entry<'a>>;
type Group<'a> = Members<'a, Details<'a>>;

json_object! {
    pub(super) struct Document<'a> {
        "runtimeTarget" => runtime_target: Option<Shape<'a, RuntimeTarget<'a>>>,
        "targets" => targets: Option<Members<'a, Target<'a>>>,
        "libraries" => libraries: Members<'a, About<'a>>,
        /// Keyed by RID in the shipped format, and first by framework in the draft.
        "runtimes" => runtimes: Members<'a, Shape<'a, Fallbacks<'a>>>,
        "runtimeCompatibility" => compatibility: Fallbacks<'a>,
    }

    pub(super) struct RuntimeTarget<'a> {
        "name" => name: Text<'a>,
        "portable" => portable: Option<bool>,
    }

    /// A member of `libraries`.
    pub(super) struct About<'a> {
        "type" => kind: Text<'a>,
        "serviceable" => serviceable: bool,
        "sha512" => hash: Option<Skip>,
        "path" => path: Text<'a>,
    }

    /// A member of a target.
    pub(super) struct Entry<'a> {
        "type" => kind: Text<'a>,
        "runtime" => runtime: Group<'a>,
        "native" => native: Group<'a>,
        "resources" => resources: Group<'a>,
        "runtimeTargets" => runtime_targets: Group<'a>,
        "subtargets" => subtargets: Members<'a, Group<'a>>,
    }

    /// What is said about one asset.
    pub(super) struct Details<'a> {
        "assemblyVersion" => assembly_version: Text<'a>,
        "fileVersion" => file_version: Text<'a>,
        "rid" => rid: Text<'a>,
        "assetType" => asset_type: Text<'a>,
        "localPath" => local_path: Text<'a>,
    }
}
