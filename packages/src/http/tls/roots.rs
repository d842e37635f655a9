//! The certificates that are trusted besides the platform's.

use std::path::{Path, PathBuf};

use platform::internal::expand_home;
use platform::{Environment, Os};
use resolver::internal::source::MAX_SIZE;
use rustls::pki_types::CertificateDer;
use rustls_native_certs::{load_certs_from_paths, load_native_certs};

use super::failure::TlsFailure;

/// The places that `SSL_CERT_FILE` and `SSL_CERT_DIR` name. Nothing is read until it is needed.
#[derive(Debug, Clone, Default)]
pub(crate) struct Roots {
    file: Option<PathBuf>,
    folders: Vec<PathBuf>,
}

impl Roots {
    pub(crate) fn new(environment: &Environment) -> Self {
        let expand = |path: &Path| expand_home(path, environment);
        Self {
            file: environment.var("SSL_CERT_FILE").map(|path| expand(path.as_ref())),
            folders: environment.paths("SSL_CERT_DIR").map(|path| expand(&path)).collect(),
        }
    }

    pub(super) fn places(&self) -> impl Iterator<Item = &PathBuf> {
        self.file.iter().chain(&self.folders)
    }

    /// The platform's roots, and the added ones.
    pub(crate) fn all(&self) -> Vec<CertificateDer<'static>> {
        self.added().map(|added| [load_native_certs().certs, added].concat()).unwrap_or_default()
    }

    /// What must be handed to the platform's verifier, for the variables to add to its store.
    pub(super) fn added(&self) -> Result<Vec<CertificateDer<'static>>, TlsFailure> {
        if let Some(file) = &self.file
            && file.metadata().is_ok_and(|it| it.len() > MAX_SIZE)
        {
            return Err(TlsFailure::RootsTooLarge(file.clone()));
        }
        let mut roots = load_certs_from_paths(self.file.as_deref(), None).certs;
        for folder in &self.folders {
            roots.extend(load_certs_from_paths(None, Some(folder)).certs);
        }
        if self.places().next().is_none() {
            return Ok(roots);
        }
        // There the verifier reads the variables itself, and takes them in place of the store.
        if !matches!(Os::CURRENT, Os::Windows | Os::MacOs) {
            for folder in openssl_probe::candidate_cert_dirs() {
                roots.extend(load_certs_from_paths(None, Some(folder)).certs);
            }
        }
        roots.retain(|root| webpki::anchor_from_trusted_cert(root).is_ok());
        Ok(roots)
    }

    /// Why `SSL_CERT_FILE` adds nothing, if it is set and does not.
    pub(super) fn flaw(&self) -> Option<String> {
        let file = self.file.as_deref()?;
        let flaw = match std::fs::File::open(file) {
            Err(cause) => format!("cannot be read: {cause}"),
            Ok(_) if load_certs_from_paths(Some(file), None).certs.is_empty() => {
                "has no certificate in PEM form".into()
            }
            Ok(_) => return None,
        };
        Some(format!("SSL_CERT_FILE is {}, which {flaw}", file.display()))
    }
}
