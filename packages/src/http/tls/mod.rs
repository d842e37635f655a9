//! TLS that trusts what the platform does, and what `SSL_CERT_FILE` adds to that.
//!
//! `ureq` takes either the platform's roots or a list, and no verifier of ours, hence this connector.

pub(super) mod failure;
pub(crate) mod roots;
mod verifier;

use std::fmt;
use std::io::{self, Read, Write};
use std::sync::{Arc, OnceLock};

use rustls::pki_types::ServerName;
use rustls::{ClientConfig, ClientConnection, StreamOwned};
use ureq::unversioned::transport::{
    Buffers, ConnectProxyConnector, ConnectionDetails, Connector, Either, LazyBuffers, NextTimeout,
    TcpConnector, Transport, TransportAdapter,
};

use self::roots::Roots;
use self::verifier::Verifier;

/// With no `roots`, every certificate is taken.
pub(super) fn connector(roots: Option<Roots>) -> impl Connector {
    let tls = Tls { roots, config: OnceLock::new() };
    ().chain(ConnectProxyConnector::default()).chain(TcpConnector::default()).chain(tls)
}

#[derive(Debug)]
struct Tls {
    roots: Option<Roots>,
    /// Made on first use, since it reads the system's roots.
    config: OnceLock<Result<Arc<ClientConfig>, rustls::Error>>,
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

impl Tls {
    fn configure(&self) -> Result<Arc<ClientConfig>, rustls::Error> {
        #[allow(
            deprecated,
            reason = "ring has no post-quantum key exchange, but is easy to cross-build"
        )]
        let provider = Arc::new(rustls::crypto::ring::default_provider());
        let verifier = Verifier::new(provider.clone(), self.roots.as_ref())?;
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
        connection.complete_io(&mut socket).map_err(|error| match error.kind() {
            // Windows hangs up where other servers say that they share no cipher suite.
            io::ErrorKind::UnexpectedEof | io::ErrorKind::ConnectionReset => {
                io::Error::new(error.kind(), "the server hung up during the TLS handshake")
            }
            _ => error,
        })?;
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
