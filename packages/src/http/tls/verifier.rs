//! Judges a server's certificate as the platform does, and takes a server's own one for a root.

use std::sync::Arc;

use der::Decode;
use rustls::client::danger::{HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier};
use rustls::crypto::{CryptoProvider, verify_tls12_signature, verify_tls13_signature};
use rustls::pki_types::{CertificateDer, ServerName, UnixTime};
use rustls::server::ParsedCertificate;
use rustls::{CertificateError, DigitallySignedStruct, SignatureScheme};
use x509_cert::Certificate;

use super::failure::TlsFailure;
use super::roots::Roots;

type Verdict<T> = Result<T, rustls::Error>;

#[derive(Debug)]
pub(super) struct Verifier {
    provider: Arc<CryptoProvider>,
    /// `None` if any certificate will do.
    trust: Option<Trust>,
}

#[derive(Debug)]
struct Trust {
    platform: rustls_platform_verifier::Verifier,
    roots: Roots,
}

impl Verifier {
    /// With no `roots`, every certificate is taken.
    pub(super) fn new(provider: Arc<CryptoProvider>, roots: Option<&Roots>) -> Verdict<Self> {
        let trust = roots.map(|roots| Trust::new(provider.clone(), roots)).transpose()?;
        Ok(Self { provider, trust })
    }

    /// A certificate that is taken unseen may be one that `rustls` cannot even read.
    fn unless_trusting(
        &self,
        verdict: Verdict<HandshakeSignatureValid>,
    ) -> Verdict<HandshakeSignatureValid> {
        if self.trust.is_some() { verdict } else { Ok(HandshakeSignatureValid::assertion()) }
    }
}

impl Trust {
    fn new(provider: Arc<CryptoProvider>, roots: &Roots) -> Verdict<Self> {
        for place in roots.places() {
            log::debug!("trusting the certificates in {} as well", place.display());
        }
        let added = roots.added()?;
        let platform = if added.is_empty() {
            rustls_platform_verifier::Verifier::new(provider)
        } else {
            rustls_platform_verifier::Verifier::new_with_extra_roots(added, provider)
        };
        let platform = platform.map_err(|_| TlsFailure::NoRoots { flaw: roots.flaw() })?;
        Ok(Self { platform, roots: roots.clone() })
    }
}

impl ServerCertVerifier for Verifier {
    fn verify_server_cert(
        &self,
        certificate: &CertificateDer,
        intermediates: &[CertificateDer],
        name: &ServerName,
        ocsp: &[u8],
        now: UnixTime,
    ) -> Verdict<ServerCertVerified> {
        let Some(Trust { platform, roots }) = &self.trust else {
            return Ok(ServerCertVerified::assertion());
        };
        let verdict = match platform.verify_server_cert(certificate, intermediates, name, ocsp, now)
        {
            // `rustls` refuses one that could also sign others, as `openssl req -x509` makes them.
            Err(_) if roots.all().contains(certificate) => verify_root(certificate, name, now),
            verdict => verdict,
        };
        verdict.map_err(|refusal| {
            TlsFailure::of_certificate(&refusal, certificate, intermediates, name, now, roots)
                .into()
        })
    }

    fn verify_tls12_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer,
        signature: &DigitallySignedStruct,
    ) -> Verdict<HandshakeSignatureValid> {
        let algorithms = &self.provider.signature_verification_algorithms;
        self.unless_trusting(verify_tls12_signature(message, certificate, signature, algorithms))
    }

    fn verify_tls13_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer,
        signature: &DigitallySignedStruct,
    ) -> Verdict<HandshakeSignatureValid> {
        let algorithms = &self.provider.signature_verification_algorithms;
        self.unless_trusting(verify_tls13_signature(message, certificate, signature, algorithms))
    }

    fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
        self.provider.signature_verification_algorithms.supported_schemes()
    }
}

/// A certificate that is itself trusted needs only to be in force, and for this host.
fn verify_root(
    certificate: &CertificateDer,
    name: &ServerName,
    now: UnixTime,
) -> Verdict<ServerCertVerified> {
    let parsed = Certificate::from_der(certificate).map_err(|_| CertificateError::BadEncoding)?;
    if let Some(failure) = TlsFailure::of_dates(&parsed, now) {
        return Err(failure.into());
    }
    rustls::client::verify_server_name(&ParsedCertificate::try_from(certificate)?, name)?;
    Ok(ServerCertVerified::assertion())
}
