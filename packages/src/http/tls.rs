//! TLS that trusts what the system does, a server's own self-signed certificate included.
//!
//! `rustls` refuses a server certificate that could also sign others, as `openssl req -x509` makes
//! them, even if it is among the roots. `ureq` takes no other verifier, hence this connector.

use std::fmt;
use std::io::{Read, Write};
use std::sync::{Arc, OnceLock};

use der::Decode;
use rustls::client::danger::{HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier};
use rustls::crypto::{CryptoProvider, verify_tls12_signature, verify_tls13_signature};
use rustls::pki_types::{CertificateDer, ServerName, UnixTime};
use rustls::server::ParsedCertificate;
use rustls::{ClientConfig, ClientConnection, DigitallySignedStruct, SignatureScheme, StreamOwned};
use ureq::unversioned::transport::{
    Buffers, ConnectProxyConnector, ConnectionDetails, Connector, Either, LazyBuffers, NextTimeout,
    TcpConnector, Transport, TransportAdapter,
};
use x509_cert::Certificate;

type Verdict<T> = Result<T, rustls::Error>;

pub(super) fn connector(trusts_all: bool) -> impl Connector {
    let tls = Tls { trusts_all, config: OnceLock::new() };
    ().chain(ConnectProxyConnector::default()).chain(TcpConnector::default()).chain(tls)
}

#[derive(Debug)]
struct Tls {
    trusts_all: bool,
    /// Made on first use, since it reads the system's roots.
    config: OnceLock<Verdict<Arc<ClientConfig>>>,
}

struct Stream {
    buffers: LazyBuffers,
    tls: StreamOwned<ClientConnection, TransportAdapter>,
}

impl fmt::Debug for Stream {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("TLS stream")
    }
}

#[derive(Debug)]
struct Verifier {
    provider: Arc<CryptoProvider>,
    /// `None` if any certificate will do.
    system: Option<rustls_platform_verifier::Verifier>,
}

impl Tls {
    fn configure(&self) -> Verdict<Arc<ClientConfig>> {
        #[allow(
            deprecated,
            reason = "ring has no post-quantum key exchange, but is easy to cross-build"
        )]
        let provider = Arc::new(rustls::crypto::ring::default_provider());
        let system =
            (!self.trusts_all).then(|| rustls_platform_verifier::Verifier::new(provider.clone()));
        let verifier = Verifier { provider: provider.clone(), system: system.transpose()? };
        let config =
            ClientConfig::builder_with_provider(provider).with_safe_default_protocol_versions()?;
        let config = config.dangerous().with_custom_certificate_verifier(Arc::new(verifier));
        Ok(Arc::new(config.with_no_client_auth()))
    }
}

impl<Plain: Transport> Connector<Plain> for Tls {
    type Out = Either<Plain, Stream>;

    fn connect(
        &self,
        details: &ConnectionDetails,
        plain: Option<Plain>,
    ) -> Result<Option<Self::Out>, ureq::Error> {
        let plain = match plain {
            Some(plain) if details.needs_tls() && !plain.is_tls() => plain,
            other => return Ok(other.map(Either::A)),
        };
        let host = details.uri.host().unwrap_or_default().trim_matches(['[', ']']);
        let name = ServerName::try_from(host.to_owned());
        let name = name.map_err(|_| ureq::Error::Tls("the host's name is not valid"))?;
        let config = self.config.get_or_init(|| self.configure()).clone()?;
        let mut connection = ClientConnection::new(config, name)?;
        let mut socket = TransportAdapter::new(plain.boxed(), details.current_time.clone());
        socket.set_timeout(details.timeout);
        connection.complete_io(&mut socket)?;
        let sizes = details.config;
        let buffers = LazyBuffers::new(sizes.input_buffer_size(), sizes.output_buffer_size());
        Ok(Some(Either::B(Stream { buffers, tls: StreamOwned::new(connection, socket) })))
    }
}

impl Transport for Stream {
    fn buffers(&mut self) -> &mut dyn Buffers {
        &mut self.buffers
    }

    fn transmit_output(&mut self, amount: usize, timeout: NextTimeout) -> Result<(), ureq::Error> {
        self.tls.sock.set_timeout(timeout);
        Ok(self.tls.write_all(&self.buffers.output()[..amount])?)
    }

    fn await_input(&mut self, timeout: NextTimeout) -> Result<bool, ureq::Error> {
        self.tls.sock.set_timeout(timeout);
        let length = self.tls.read(self.buffers.input_append_buf())?;
        self.buffers.input_appended(length);
        Ok(length > 0)
    }

    fn is_open(&mut self) -> bool {
        self.tls.sock.get_mut().is_open()
    }

    fn is_tls(&self) -> bool {
        true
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
        let Some(system) = &self.system else { return Ok(ServerCertVerified::assertion()) };
        system.verify_server_cert(certificate, intermediates, name, ocsp, now).or_else(|refusal| {
            if !is_current_root(certificate, now) {
                return Err(refusal);
            }
            rustls::client::verify_server_name(&ParsedCertificate::try_from(certificate)?, name)?;
            Ok(ServerCertVerified::assertion())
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

impl Verifier {
    /// A certificate that is taken unseen may be one that `rustls` cannot even read.
    fn unless_trusting(
        &self,
        verdict: Verdict<HandshakeSignatureValid>,
    ) -> Verdict<HandshakeSignatureValid> {
        if self.system.is_some() { verdict } else { Ok(HandshakeSignatureValid::assertion()) }
    }
}

fn is_current_root(certificate: &CertificateDer, now: UnixTime) -> bool {
    let is_current = |parsed: Certificate| {
        let validity = parsed.tbs_certificate.validity;
        let [from, to] = [validity.not_before, validity.not_after].map(|it| it.to_unix_duration());
        (from.as_secs()..=to.as_secs()).contains(&now.as_secs())
    };
    rustls_native_certs::load_native_certs().certs.iter().any(|root| root == certificate)
        && Certificate::from_der(certificate).is_ok_and(is_current)
}
