//! The folders outside the app and its frameworks where packages may be.

use std::path::{Path, PathBuf};

use platform::internal::locations;

use super::layer::Layer;
use crate::choices::app::App;
use crate::choices::install;
use crate::values::asset::Owner;
use crate::values::request::Request;

/// Where and how assets are looked for. An app's plug-ins share its places.
#[derive(Clone, Debug, Default)]
pub(crate) struct Places {
    pub servicing: Option<PathBuf>,
    /// The stores, then the probing paths.
    pub caches: Vec<PathBuf>,
    /// The probing paths that do not exist, each with the config that names it, if one does.
    pub absent: Vec<(PathBuf, Option<PathBuf>)>,
    /// Whether a file has to exist to be found. Otherwise it is taken to be where publishing puts
    /// it, which saves a system call for each asset.
    pub checks_files: bool,
    pub runtime_major: u32,
    pub coreclr_name: String,
}

impl Places {
    pub fn new(request: &Request, app: &App, layers: &[Layer]) -> Places {
        let (environment, config) = (&request.environment, &app.config);
        let (runtime_major, coreclr_name) = (app.runtime_major(), app.library_name("coreclr"));
        let existing = |path: &Path| environment.canonicalize(path).ok();
        let for_app = Path::new(request.machine.arch().name()).join(&config.tfm);
        let probing_path = |path: &Path| {
            existing(path).or_else(|| {
                let (text, for_app) = (path.to_str()?, for_app.to_str()?);
                let mut tokens = ["|arch|/|tfm|", "|arch|\\|tfm|"].into_iter();
                let token = tokens.find(|token| text.contains(token))?;
                existing(text.replacen(token, for_app, 1).as_ref())
            })
        };
        let mut absent = Vec::new();
        let mut present = |path: &Path, named_by: Option<&PathBuf>| {
            let found = probing_path(path);
            absent.extend(found.is_none().then(|| (path.into(), named_by.cloned())));
            found
        };
        let asked: Vec<_> =
            request.probing_paths.iter().filter_map(|it| present(it, None)).collect();
        if !request.sees_machine() {
            let checks_files = !asked.is_empty();
            return Places {
                servicing: None,
                caches: asked,
                absent,
                checks_files,
                runtime_major,
                coreclr_name,
            };
        }

        let servicing = environment.var("CORE_SERVICING").map(PathBuf::from).into_iter();
        let mut servicing = servicing.chain(locations::servicing_dir(environment));
        let servicing = servicing.find_map(|dir| existing(&dir)).filter(|dir| dir.is_dir());

        let shared = environment.paths("DOTNET_SHARED_STORE").filter_map(|store| existing(&store));
        // `dotnet` has an install even where the app needs none. An app's executable has no store.
        let install = || app.install.clone().or_else(|| install::for_request(request).next());
        let own = (!request.is_apphost).then(install).flatten().map(|it| it.root().join("store"));
        let stores = shared.chain(own).map(|store| store.join(&for_app));
        let stores = stores.filter(|store| !config.tfm.is_empty() && store.is_dir());

        let configured = app.configs().flat_map(|config| &config.probing_paths);
        let configured =
            configured.filter_map(|(path, config)| present(path.as_ref(), Some(config)));

        let caches: Vec<_> = stores.chain(asked).chain(configured).collect();
        let checks_files = runtime_major < 6
            || !caches.is_empty()
            || (servicing.is_some() && runtime_major < 11)
            || layers.iter().any(|layer| layer.owner == Owner::Additional);
        Places { servicing, caches, absent, checks_files, runtime_major, coreclr_name }
    }
}
