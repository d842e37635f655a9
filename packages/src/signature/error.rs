use std::io;

use resolver::Diagnostic;

use crate::error::{ErrorKind, Fault};

#[derive(Debug, thiserror::Error)]
#[error("cannot use {package}: {refusal}")]
pub(super) struct Refused {
    pub(super) package: String,
    pub(super) refusal: Refusal,
}

#[derive(Debug, thiserror::Error)]
pub(super) enum Refusal {
    #[error("its content does not match its signature")]
    Changed,
    #[error("its signature does not verify")]
    Forged,
    #[error("its signature is malformed ({0})")]
    Malformed(String),
    #[error("its signature uses the unsupported algorithm {0}")]
    Algorithm(String),
    #[error("it has no repository signature, though its source says that it signs every package")]
    NoRepositorySignature,
    #[error("its repository signature is by a certificate that its source does not list")]
    Unlisted { signers: Vec<String> },
    #[error("it has no signature, and signatureValidationMode is `require`")]
    Unsigned,
    #[error("no signature on it is by one of the trustedSigners")]
    Untrusted { signers: Vec<String> },
    #[error("the certificate of its signature was not valid at the time of signing")]
    Expired { has_timestamp: bool },
    #[error("the certificate of its {part} leads to no trusted root ({cause})")]
    NoRoot { part: &'static str, cause: String },
}

impl Refusal {
    pub(super) fn malformed(reason: impl ToString) -> Self {
        Self::Malformed(reason.to_string())
    }
}

impl From<der::Error> for Refusal {
    fn from(error: der::Error) -> Self {
        Self::malformed(error)
    }
}

impl From<io::Error> for Refusal {
    fn from(error: io::Error) -> Self {
        Self::malformed(error)
    }
}

impl Fault for Refused {
    const KIND: ErrorKind = ErrorKind::Signature;
}

impl Diagnostic for Refused {
    fn details(&self) -> Vec<String> {
        match &self.refusal {
            Refusal::Unlisted { signers } | Refusal::Untrusted { signers } => signers.clone(),
            Refusal::Expired { has_timestamp: false } => {
                vec!["it has no timestamp that can be verified, so that time is now".into()]
            }
            _ => Vec::new(),
        }
    }

    fn hint(&self) -> Option<String> {
        let hint = match self.refusal {
            Refusal::Changed | Refusal::Forged | Refusal::Malformed(_) => {
                "it was damaged or changed after signing; get it from its publisher again"
            }
            Refusal::Algorithm(_) => "ask its author to sign with RSA and SHA-2, as NuGet requires",
            Refusal::NoRepositorySignature | Refusal::Unlisted { .. } => {
                "the source or a proxy may have been tampered with; tell whoever runs it"
            }
            Refusal::Unsigned | Refusal::Expired { .. } => {
                "ask its author for a package with a timestamped signature"
            }
            Refusal::Untrusted { .. } => {
                "if you trust that signer, add it to trustedSigners in NuGet.Config"
            }
            Refusal::NoRoot { .. } => {
                "name the root in SSL_CERT_FILE, or give the trusted signer's certificate \
                 allowUntrustedRoot=\"true\""
            }
        };
        Some(hint.into())
    }
}
