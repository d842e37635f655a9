//! Why there is no TLS connection, in words that tell the user whose turn it is.

use std::net::IpAddr;
use std::path::PathBuf;
use std::sync::Arc;

use der::asn1::ObjectIdentifier as Oid;
use der::{DateTime, Decode};
use resolver::Diagnostic;
use rustls::pki_types::{CertificateDer, ServerName, UnixTime};
use rustls::{AlertDescription as Alert, CertificateError, InvalidMessage, OtherError};
use x509_cert::ext::pkix::name::GeneralName;
use x509_cert::ext::pkix::{AuthorityInfoAccessSyntax, ExtendedKeyUsage, SubjectAltName};
use x509_cert::{Certificate, Version};

use super::roots::Roots;
use crate::error::list;

const CA_ISSUERS: Oid = Oid::new_unwrap("1.3.6.1.5.5.7.48.2");
const SERVER_AUTHENTICATION: Oid = Oid::new_unwrap("1.3.6.1.5.5.7.3.1");

#[derive(Debug, Clone, thiserror::Error)]
pub(crate) enum TlsFailure {
    #[error("this machine trusts no certificate authority")]
    NoRoots { flaw: Option<String> },
    #[error("SSL_CERT_FILE is {}, which is larger than the limit of 64 MiB", .0.display())]
    RootsTooLarge(PathBuf),
    #[error("the server's certificate is self-signed, and is not trusted")]
    SelfSigned { flaw: Option<String> },
    #[error("the server's certificate leads to `{root}`, which is not a trusted root")]
    UntrustedRoot { root: String, flaw: Option<String> },
    #[error("the server's certificate leads to `{issuer}`, which was not sent and is not trusted")]
    UnknownIssuer { issuer: String, published_at: Option<String>, flaw: Option<String> },
    #[error("the certificate `{subject}` expired at {at}")]
    Expired { subject: String, at: DateTime },
    #[error("the certificate `{subject}` is not valid before {at}")]
    NotYetValid { subject: String, at: DateTime },
    #[error("the server's certificate is for {}, and not for {host}", list(names))]
    WrongName { host: String, names: Vec<String> },
    #[error(
        "the server's certificate has no subjectAltName, and a name in its subject is not enough"
    )]
    NoNames,
    #[error("the server's certificate cannot be used: {0}")]
    Unusable(String),
    #[error("the server refused the TLS handshake, as it does when no cipher suite is shared")]
    NoSharedCipher,
    #[error("the server speaks neither TLS 1.2 nor TLS 1.3")]
    OldVersion,
    #[error("the server asks for a client certificate, which is not supported")]
    ClientCertificate,
    #[error("the server has no certificate for this host name")]
    UnknownHost,
    #[error("the server does not speak TLS on this port")]
    NotTls,
    #[error("TLS failed: {0}")]
    Other(String),
}

impl TlsFailure {
    pub(in crate::http) fn of(error: &rustls::Error) -> Self {
        use rustls::Error::{AlertReceived, InvalidCertificate, PeerIncompatible};
        use rustls::PeerIncompatible::{
            ServerDoesNotSupportTls12Or13, ServerTlsVersionIsDisabledByOurConfig,
        };
        match error {
            InvalidCertificate(CertificateError::Other(OtherError(cause))) => {
                cause.downcast_ref().cloned().unwrap_or_else(|| Self::Unusable(cause.to_string()))
            }
            InvalidCertificate(cause) => Self::Unusable(unusable(cause)),
            AlertReceived(Alert::HandshakeFailure | Alert::InsufficientSecurity) => {
                Self::NoSharedCipher
            }
            AlertReceived(Alert::ProtocolVersion)
            | PeerIncompatible(
                ServerDoesNotSupportTls12Or13 | ServerTlsVersionIsDisabledByOurConfig,
            ) => Self::OldVersion,
            AlertReceived(Alert::CertificateRequired | Alert::BadCertificate) => {
                Self::ClientCertificate
            }
            AlertReceived(Alert::UnrecognisedName) => Self::UnknownHost,
            rustls::Error::InvalidMessage(InvalidMessage::InvalidContentType) => Self::NotTls,
            other => Self::Other(other.to_string()),
        }
    }

    /// Each platform words its `refusal` differently, so the details come from the certificates.
    pub(super) fn of_certificate(
        refusal: &rustls::Error,
        own: &CertificateDer,
        intermediates: &[CertificateDer],
        host: &ServerName,
        now: UnixTime,
        roots: &Roots,
    ) -> Self {
        use CertificateError::{
            BadSignature, Expired, ExpiredContext, InvalidPurpose, InvalidPurposeContext,
            NotValidForName, NotValidForNameContext, NotValidYet, NotValidYetContext, Other,
            UnknownIssuer,
        };
        let (rustls::Error::InvalidCertificate(cause), Ok(own)) =
            (refusal, Certificate::from_der(own))
        else {
            return Self::of(refusal);
        };
        let chain = chain(own, intermediates);
        let own = &chain[0];
        match cause {
            Other(OtherError(cause)) if cause.is::<Self>() => Self::of(refusal),
            NotValidForName | NotValidForNameContext { .. } => match names(own) {
                names if names.is_empty() => Self::NoNames,
                names => Self::WrongName { host: host.to_str().into(), names },
            },
            Expired | ExpiredContext { .. } | NotValidYet | NotValidYetContext { .. } => {
                let out_of_date = chain.iter().find_map(|it| Self::of_dates(it, now));
                out_of_date.unwrap_or_else(|| Self::of(refusal))
            }
            // Such a certificate has no extensions at all.
            Other(_) if own.tbs_certificate.version == Version::V1 => Self::NoNames,
            Other(_) | InvalidPurpose | InvalidPurposeContext { .. } if !is_for_servers(own) => {
                Self::Unusable(
                    "its extended key usage does not include server authentication".into(),
                )
            }
            UnknownIssuer | BadSignature | Other(_) if is_self_signed(own) => {
                Self::SelfSigned { flaw: roots.flaw() }
            }
            UnknownIssuer => {
                let last = chain.last().unwrap_or(own);
                let (issuer, flaw) = (last.tbs_certificate.issuer.to_string(), roots.flaw());
                if is_self_signed(last) {
                    Self::UntrustedRoot { root: issuer, flaw }
                } else {
                    Self::UnknownIssuer { issuer, published_at: issuer_url(last), flaw }
                }
            }
            _ => Self::of(refusal),
        }
    }

    /// `None` if the certificate is in force.
    pub(super) fn of_dates(certificate: &Certificate, now: UnixTime) -> Option<Self> {
        let subject = certificate.tbs_certificate.subject.to_string();
        let validity = certificate.tbs_certificate.validity;
        let [from, to] = [validity.not_before, validity.not_after].map(|it| it.to_date_time());
        if now.as_secs() < from.unix_duration().as_secs() {
            Some(Self::NotYetValid { subject, at: from })
        } else if now.as_secs() > to.unix_duration().as_secs() {
            Some(Self::Expired { subject, at: to })
        } else {
            None
        }
    }
}

/// The only way through `rustls` for an error of ours.
impl From<TlsFailure> for rustls::Error {
    fn from(failure: TlsFailure) -> Self {
        CertificateError::Other(OtherError(Arc::new(failure))).into()
    }
}

impl Diagnostic for TlsFailure {
    fn details(&self) -> Vec<String> {
        match self {
            Self::NoRoots { flaw }
            | Self::SelfSigned { flaw }
            | Self::UntrustedRoot { flaw, .. } => flaw.iter().cloned().collect(),
            Self::UnknownIssuer { published_at, flaw, .. } => {
                let cause = "either that is a private CA, or the server leaves out an \
                             intermediate certificate";
                let place = published_at.iter().map(|url| format!("it is said to be at {url}"));
                [cause.into()].into_iter().chain(place).chain(flaw.clone()).collect()
            }
            Self::NoSharedCipher => vec![
                "only suites with ECDHE, and with AES-GCM or ChaCha20, are supported".into(),
                "a server that requires a client certificate may answer in the same way".into(),
            ],
            _ => Vec::new(),
        }
    }

    fn hint(&self) -> Option<String> {
        let hint = match self {
            Self::NoRoots { .. } => {
                "install the system's CA certificates, or name a PEM file of them in SSL_CERT_FILE"
            }
            Self::RootsTooLarge(_) => "name a PEM file of certificates there",
            Self::SelfSigned { .. } | Self::UntrustedRoot { .. } | Self::UnknownIssuer { .. } => {
                "if you trust that certificate, add it to the system's store, or name it as a PEM \
                 file in SSL_CERT_FILE"
            }
            Self::Expired { .. } | Self::NotYetValid { .. } => {
                "check this machine's clock, or ask whoever runs the server to renew it"
            }
            Self::WrongName { .. } => "use one of those names in the URL",
            Self::NoNames | Self::Unusable(_) => {
                "ask whoever runs the server for a new certificate"
            }
            Self::NoSharedCipher | Self::OldVersion => {
                "ask whoever runs the server to enable TLS 1.2 with AES-GCM, or TLS 1.3"
            }
            Self::ClientCertificate => "download the files in another way, and name their folder",
            Self::UnknownHost | Self::NotTls | Self::Other(_) => {
                "check the URL's scheme, host and port"
            }
        };
        Some(hint.into())
    }
}

fn unusable(cause: &CertificateError) -> String {
    match cause {
        CertificateError::Revoked => "it has been revoked".into(),
        CertificateError::UnsupportedSignatureAlgorithmContext { .. }
        | CertificateError::UnsupportedSignatureAlgorithmForPublicKeyContext { .. } => {
            "it is signed with an algorithm that is not supported, such as SHA-1 or P-521".into()
        }
        CertificateError::BadSignature => {
            "its issuer is not the trusted one of that name, or a key is RSA of under 2048 bits"
                .into()
        }
        other => other.to_string(),
    }
}

/// `own`, and then its issuers as far as the server sent them.
fn chain(own: Certificate, sent: &[CertificateDer]) -> Vec<Certificate> {
    let mut sent = Vec::from_iter(sent.iter().filter_map(|der| Certificate::from_der(der).ok()));
    let mut issuer = own.tbs_certificate.issuer.clone();
    let mut chain = vec![own];
    while let Some(index) = sent.iter().position(|it| it.tbs_certificate.subject == issuer) {
        issuer = sent[index].tbs_certificate.issuer.clone();
        chain.push(sent.swap_remove(index));
    }
    chain
}

fn is_self_signed(certificate: &Certificate) -> bool {
    certificate.tbs_certificate.issuer == certificate.tbs_certificate.subject
}

fn is_for_servers(certificate: &Certificate) -> bool {
    match certificate.tbs_certificate.get() {
        Ok(Some((_, ExtendedKeyUsage(usages)))) => usages.contains(&SERVER_AUTHENTICATION),
        _ => true,
    }
}

fn names(certificate: &Certificate) -> Vec<String> {
    let Ok(Some((_, SubjectAltName(names)))) = certificate.tbs_certificate.get() else {
        return Vec::new();
    };
    let show = |name: &GeneralName| match name {
        GeneralName::DnsName(name) => Some(name.to_string()),
        GeneralName::IpAddress(address) => {
            let bytes = address.as_bytes();
            let v4 = <[u8; 4]>::try_from(bytes).map(IpAddr::from);
            let address = v4.or_else(|_| <[u8; 16]>::try_from(bytes).map(IpAddr::from));
            address.ok().map(|address| address.to_string())
        }
        _ => None,
    };
    names.iter().filter_map(show).collect()
}

/// Where the certificate says that its issuer's is. It is not fetched, since nobody has vouched
/// for the address.
fn issuer_url(certificate: &Certificate) -> Option<String> {
    let (_, AuthorityInfoAccessSyntax(places)) = certificate.tbs_certificate.get().ok()??;
    places.iter().find_map(|place| match &place.access_location {
        GeneralName::UniformResourceIdentifier(url) if place.access_method == CA_ISSUERS => {
            Some(url.to_string())
        }
        _ => None,
    })
}
