//! Whose signature a package must bear: its source's, or that of a signer in NuGet.Config.

use platform::Environment;
use resolver::Diagnostic;
use resolver::internal::source::SourceError;

use super::chain;
use super::envelope::{ALGORITHMS, Algorithm, Role, Signer};
use super::error::Refusal;
use crate::document::Element;
use crate::observer::Observer;

const SWITCH: &str = "DOTNET_NUGET_SIGNATURE_VERIFICATION";

/// What is asked of a package's signatures. By default, only that those it has are sound.
#[derive(Default)]
pub(crate) enum Trust {
    Off,
    #[default]
    Sound,
    Only(Vec<TrustedSigner>, Environment),
}

/// An `<author>` or a `<repository>` of `trustedSigners`.
#[derive(Clone)]
pub(crate) struct TrustedSigner {
    role: Role,
    /// Each with whether it may have an untrusted root.
    certificates: Vec<(Fingerprint, bool)>,
    /// If there are any, a repository is trusted only for the packages of these accounts.
    owners: Vec<String>,
}

/// The hash of a certificate.
#[derive(Clone)]
pub(crate) struct Fingerprint {
    algorithm: &'static Algorithm,
    hex: String,
}

// An algorithm is a constant, and `Config` has these traits.
impl std::panic::UnwindSafe for Fingerprint {}
impl std::panic::RefUnwindSafe for Fingerprint {}

#[derive(Debug, thiserror::Error)]
#[error("signatureValidationMode is `require`, but {SWITCH} turns signature checks off")]
struct Overruled;

impl Diagnostic for Overruled {}

impl Trust {
    /// `required` has the trusted signers, if `signatureValidationMode` is `require`.
    pub(crate) fn new(
        required: Option<Vec<TrustedSigner>>,
        environment: &Environment,
        observer: &dyn Observer,
    ) -> Self {
        let is_off = environment.text(SWITCH).is_some_and(|it| it.eq_ignore_ascii_case("false"));
        match required {
            Some(signers) if !is_off => Self::Only(signers, environment.clone()),
            None if !is_off => Self::Sound,
            _ => {
                required.inspect(|_| observer.warn(&Overruled));
                Self::Off
            }
        }
    }

    pub(crate) fn is_off(&self) -> bool {
        matches!(self, Self::Off)
    }

    pub(super) fn admit(
        &self,
        signers: &[Signer],
        repository: Option<&[Fingerprint]>,
    ) -> Result<(), Refusal> {
        if let Some(listed) = repository {
            let own = signers.iter().filter(|signer| signer.role == Some(Role::Repository));
            if !own.clone().any(|signer| listed.iter().any(|it| it.matches(signer))) {
                return Err(match Vec::from_iter(own.map(describe)) {
                    signers if signers.is_empty() => Refusal::NoRepositorySignature,
                    signers => Refusal::Unlisted { signers },
                });
            }
        }
        let Self::Only(trusted, environment) = self else { return Ok(()) };
        let mut refusal = match signers {
            [] => Refusal::Unsigned,
            _ => Refusal::Untrusted { signers: signers.iter().map(describe).collect() },
        };
        for signer in signers {
            for needs_root in trusted.iter().flat_map(|trusted| trusted.matches(signer)) {
                let roots =
                    || if needs_root { chain::check_roots(signer, environment) } else { Ok(()) };
                match chain::check_dates(signer).and_then(|()| roots()) {
                    Ok(()) => return Ok(()),
                    Err(reason) => refusal = reason,
                }
            }
        }
        Err(refusal)
    }
}

impl TrustedSigner {
    /// Reads an item of `trustedSigners`, and gives its key as well.
    pub(crate) fn parse(item: Element) -> Result<(String, Self), SourceError> {
        let role = match item.name().to_ascii_lowercase().as_str() {
            "author" => Role::Author,
            "repository" => Role::Repository,
            _ => return Err(item.error("a trusted signer is an <author> or a <repository>")),
        };
        let certificate = |item: Element| {
            let (algorithm, hex) = (item.required("hashAlgorithm")?, item.required("fingerprint")?);
            let fingerprint = Fingerprint::new(algorithm, hex)
                .ok_or_else(|| item.error("`hashAlgorithm` must be SHA256, SHA384 or SHA512"))?;
            Ok((fingerprint, item.flag("allowUntrustedRoot")?))
        };
        let certificates = item.items("certificate").map(certificate).collect::<Result<_, _>>()?;
        let owners = Vec::from_iter(item.items("owners").map(Element::text));
        let owners = owners.iter().flat_map(|text| text.split(';')).map(str::trim);
        let owners = owners.filter(|name| !name.is_empty()).map(String::from).collect();
        let key = format!("{} {}", item.name(), item.required("name")?).to_lowercase();
        Ok((key, Self { role, certificates, owners }))
    }

    /// For each entry that `signer` matches, whether it asks for a trusted root.
    fn matches(&self, signer: &Signer) -> impl Iterator<Item = bool> {
        let applies = signer.role == Some(self.role)
            && (self.owners.is_empty() || signer.owners.iter().any(|it| self.owners.contains(it)));
        let entries = self.certificates.iter().filter(move |(it, _)| applies && it.matches(signer));
        entries.map(|(_, allows_untrusted_root)| !allows_untrusted_root)
    }
}

impl Fingerprint {
    /// The `algorithm` is a name, as in NuGet.Config, or an OID, as on a feed.
    pub(crate) fn new(algorithm: &str, hex: &str) -> Option<Self> {
        let is_meant = |known: &&Algorithm| {
            known.name.eq_ignore_ascii_case(algorithm.trim()) || algorithm.parse() == Ok(known.oid)
        };
        Some(Self { algorithm: ALGORITHMS.iter().find(is_meant)?, hex: hex.trim().into() })
    }

    fn matches(&self, signer: &Signer) -> bool {
        self.hex.eq_ignore_ascii_case(&fingerprint(self.algorithm, signer))
    }
}

fn fingerprint(algorithm: &Algorithm, signer: &Signer) -> String {
    algorithm.hash(&signer.credential.der).iter().map(|byte| format!("{byte:02X}")).collect()
}

fn describe(signer: &Signer) -> String {
    let role = match signer.role {
        Some(Role::Author) => "author",
        Some(Role::Repository) => "repository",
        None => "signer",
    };
    let (subject, algorithm) =
        (&signer.credential.certificate.tbs_certificate.subject, &ALGORITHMS[0]);
    let owners = Some(signer.owners.join(";")).filter(|owners| !owners.is_empty());
    let owners = owners.map(|owners| format!(", for {owners}")).unwrap_or_default();
    format!("{role} {subject} ({} {}){owners}", algorithm.name, fingerprint(algorithm, signer))
}
