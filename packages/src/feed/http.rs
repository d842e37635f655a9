//! GET with time-outs, retries and redirects, for one source and its credentials.

use std::io::{self, Read, Write};
use std::sync::Arc;
use std::thread;
use std::time::Duration;

use base64::prelude::{BASE64_STANDARD, Engine};
use flate2::read::{MultiGzDecoder, ZlibDecoder};
use resolver::Diagnostic;
use resolver::source::{MAX_SIZE, Source, SourceError};
use ureq::http::{Response, StatusCode};
use ureq::tls::{RootCerts, TlsConfig};
use ureq::{Agent, Body, Proxy, ProxyProtocol};
use url::{Origin, Url};

use super::config::Declared;
use super::proxy::Proxies;
use crate::error::Fault;
use crate::files::{self, CopyError};
use crate::{Error, Result};

const TRIES: u32 = 4;
const FIRST_PAUSE: Duration = Duration::from_millis(250);
const LONGEST_PAUSE: Duration = Duration::from_secs(30);
const MAX_REDIRECTS: usize = 10;

/// No `Debug`, so that it cannot reach a log.
#[derive(Clone)]
pub(super) struct Credentials {
    pub(super) user: String,
    pub(super) password: String,
}

pub(super) struct Client {
    agent: Agent,
    proxies: Proxies,
    /// The only origin that is sent the credentials.
    home: Origin,
    credentials: Option<Credentials>,
    allows_http: bool,
    /// How long a server may stay silent.
    patience: Duration,
}

#[derive(Debug, thiserror::Error)]
#[error("cannot get {url}: {trouble}")]
struct RequestError {
    url: String,
    /// The host and port of the proxy that the request went through.
    proxy: Option<String>,
    trouble: Trouble,
}

#[derive(Debug, thiserror::Error)]
enum Trouble {
    #[error("{}", describe(.0))]
    Network(#[from] ureq::Error),
    #[error("the server answered {status}")]
    Status { status: StatusCode, retry_after: Option<Duration> },
    #[error("the server answered {status} to a request {} credentials", if *with { "with" } else { "without" })]
    Denied { status: StatusCode, with: bool },
    #[error("plain http is not secure")]
    Insecure,
    #[error("it redirects more than {MAX_REDIRECTS} times")]
    TooManyRedirects,
    #[error("it redirects to something that is not an http or https URL")]
    BadRedirect,
    #[error("the reply has the unknown encoding `{0}`")]
    Encoding(String),
    #[error("the reply is larger than the limit of {} MiB", .0 >> 20)]
    TooLarge(u64),
    #[error("the proxy that is set is not an http or https URL")]
    BadProxy,
    /// Not the server's fault, and reported as it is.
    #[error(transparent)]
    Local(Error),
}

/// Where a reply goes.
pub(super) trait Sink {
    /// The most bytes that it takes.
    const LIMIT: u64;

    /// Starts afresh, since a reply may be cut short and asked for again.
    fn begin(&mut self, size: Option<u64>) -> Result<impl Write>;

    fn write_error(&self, cause: io::Error) -> Error;
}

impl Client {
    pub(super) fn new(
        url: &Url,
        declared: &Declared,
        credentials: Option<Credentials>,
        proxies: Proxies,
    ) -> Self {
        #[allow(
            deprecated,
            reason = "ring has no post-quantum key exchange, but is easy to cross-build"
        )]
        let provider = rustls::crypto::ring::default_provider();
        let tls = TlsConfig::builder()
            .unversioned_rustls_crypto_provider(Arc::new(provider))
            .root_certs(RootCerts::PlatformVerifier)
            .disable_verification(declared.skips_tls_validation);
        let config = Agent::config_builder()
            .tls_config(tls.build())
            .user_agent(concat!("hostkit/", env!("CARGO_PKG_VERSION")))
            .http_status_as_error(false)
            // Each hop has its own proxy, credentials and check for plain http.
            .max_redirects(0);
        Self {
            agent: config.build().into(),
            proxies,
            home: url.origin(),
            credentials,
            allows_http: declared.allows_http,
            patience: Duration::from_secs(60),
        }
    }

    /// What `read` makes of a JSON reply, or `None` for a 404.
    pub(super) fn document<T>(
        &self,
        url: &Url,
        read: impl FnOnce(&Source) -> Result<T, SourceError>,
    ) -> Result<Option<T>> {
        let mut bytes = Vec::new();
        if !self.get(url, &mut bytes)? {
            return Ok(None);
        }
        let reply = Source::from_reader(redact(url), &bytes[..]);
        let hint = "check the source's URL, or pass --ignore-failed-sources";
        Ok(Some(reply.and_then(|reply| read(&reply)).map_err(|error| error.with_hint(hint))?))
    }

    /// Streams a reply into `sink`, or returns false for a 404.
    pub(super) fn get(&self, url: &Url, sink: &mut impl Sink) -> Result<bool> {
        let mut pauses = (0..TRIES - 1).map(|tried| FIRST_PAUSE * (1 << tried));
        loop {
            let mut hop = url.clone();
            let trouble = match self.try_once(&mut hop, sink) {
                Ok(found) => return Ok(found),
                Err(Trouble::Local(error)) => return Err(error),
                Err(trouble) => trouble,
            };
            match trouble.least_pause().zip(pauses.next()) {
                Some((asked, own)) => thread::sleep(asked.clamp(own, LONGEST_PAUSE)),
                None => return Err(self.error(&hop, trouble).into()),
            }
        }
    }

    fn error(&self, url: &Url, trouble: Trouble) -> RequestError {
        let proxy = self.proxies.choose(url).filter(|_| !matches!(trouble, Trouble::Insecure));
        let proxy = proxy.and_then(|proxy| http_proxy(proxy).ok());
        let proxy = proxy.map(|proxy| format!("{}:{}", proxy.host(), proxy.port()));
        RequestError { url: redact(url), proxy, trouble }
    }

    /// Leaves in `url` the last place that it was sent to.
    fn try_once(&self, url: &mut Url, sink: &mut impl Sink) -> Result<bool, Trouble> {
        for _ in 0..=MAX_REDIRECTS {
            let credentials = self.credentials.as_ref().filter(|_| url.origin() == self.home);
            let response = self.send(url, credentials)?;
            let status = response.status();
            match status.as_u16() {
                200 => return receive(response, sink).map(|()| true),
                404 => return Ok(false),
                301..=303 | 307 | 308 => {
                    let next = header(&response, "location").and_then(|to| url.join(to).ok());
                    *url = next.filter(is_web).ok_or(Trouble::BadRedirect)?;
                }
                401 | 403 => return Err(Trouble::Denied { status, with: credentials.is_some() }),
                _ => {
                    let seconds = header(&response, "retry-after").and_then(|s| s.parse().ok());
                    let retry_after = seconds.map(Duration::from_secs);
                    return Err(Trouble::Status { status, retry_after });
                }
            }
        }
        Err(Trouble::TooManyRedirects)
    }

    fn send(&self, url: &Url, login: Option<&Credentials>) -> Result<Response<Body>, Trouble> {
        if url.scheme() != "https" && !self.allows_http {
            return Err(Trouble::Insecure);
        }
        let mut request = self.agent.get(url.as_str()).header("accept-encoding", "gzip, deflate");
        if let Some(Credentials { user, password }) = login {
            let token = BASE64_STANDARD.encode(format!("{user}:{password}"));
            request = request.header("authorization", format!("Basic {token}"));
        }
        let proxy = self.proxies.choose(url).map(http_proxy).transpose()?;
        let patience = Some(self.patience);
        let config = request
            .config()
            .proxy(proxy)
            .timeout_resolve(patience)
            .timeout_connect(patience)
            .timeout_recv_response(patience)
            .timeout_per_read(patience)
            .timeout_per_write(patience);
        Ok(config.build().call()?)
    }
}

/// `ureq` parses a SOCKS URL too, but panics when it comes to use it.
fn http_proxy(url: &str) -> Result<Proxy, Trouble> {
    let is_http =
        |proxy: &Proxy| matches!(proxy.protocol(), ProxyProtocol::Http | ProxyProtocol::Https);
    Proxy::new(url).ok().filter(is_http).ok_or(Trouble::BadProxy)
}

fn receive<S: Sink>(response: Response<Body>, sink: &mut S) -> Result<(), Trouble> {
    let encoding = header(&response, "content-encoding").map(str::to_ascii_lowercase);
    let size = response.body().content_length();
    if size.is_some_and(|size| size > S::LIMIT) {
        return Err(Trouble::TooLarge(S::LIMIT));
    }
    let body = response.into_body().into_reader();
    let (body, size): (Box<dyn Read>, _) = match encoding.as_deref() {
        None | Some("identity") => (Box::new(body), size),
        Some("gzip") => (Box::new(MultiGzDecoder::new(body)), None),
        Some("deflate") => (Box::new(ZlibDecoder::new(body)), None),
        Some(other) => return Err(Trouble::Encoding(other.into())),
    };
    let copied = files::copy(body, &mut sink.begin(size).map_err(Trouble::Local)?, S::LIMIT);
    copied.map_err(|error| match error {
        CopyError::Read(cause) => Trouble::Network(cause.into()),
        CopyError::Write(cause) => Trouble::Local(sink.write_error(cause)),
        CopyError::TooLong => Trouble::TooLarge(S::LIMIT),
    })
}

impl Sink for Vec<u8> {
    const LIMIT: u64 = MAX_SIZE;

    fn begin(&mut self, _: Option<u64>) -> Result<impl Write> {
        self.clear();
        Ok(self)
    }

    fn write_error(&self, cause: io::Error) -> Error {
        Error::io("hold", "the reply".as_ref())(cause)
    }
}

fn header<'a>(response: &'a Response<Body>, name: &str) -> Option<&'a str> {
    response.headers().get(name)?.to_str().ok()
}

pub(super) fn is_web(url: &Url) -> bool {
    matches!(url.scheme(), "http" | "https")
}

/// The URL for a message: without a login, and without the query, where storage hosts put tokens.
pub(super) fn redact(url: &Url) -> String {
    url.origin().ascii_serialization() + url.path()
}

/// The TLS error behind a failed request, if that is what it was.
fn tls_error(error: &ureq::Error) -> Option<&rustls::Error> {
    match error {
        ureq::Error::Rustls(error) => Some(error),
        ureq::Error::Io(error) => error.get_ref()?.downcast_ref(),
        _ => None,
    }
}

fn describe(error: &ureq::Error) -> String {
    match error {
        ureq::Error::Io(cause) => cause.to_string(),
        ureq::Error::Timeout(_) => "the server stopped answering".into(),
        // Its message would quote the URL whole.
        ureq::Error::BadUri(_) => "it is not a valid URL".into(),
        other => other.to_string(),
    }
}

impl Trouble {
    /// How long to wait before another try, or `None` if that would end the same way.
    fn least_pause(&self) -> Option<Duration> {
        match self {
            Self::Network(error) if tls_error(error).is_none() => Some(Duration::ZERO),
            Self::Status { status, retry_after } => matches!(status.as_u16(), 408 | 429 | 500..)
                .then(|| retry_after.unwrap_or_default()),
            _ => None,
        }
    }
}

impl Fault for RequestError {
    fn blames_source(&self) -> bool {
        true
    }
}

impl Diagnostic for RequestError {
    fn details(&self) -> Vec<String> {
        self.proxy.iter().map(|proxy| format!("asked through the proxy {proxy}")).collect()
    }

    fn hint(&self) -> Option<String> {
        let hint = match &self.trouble {
            Trouble::Insecure => {
                "use https, or give the source allowInsecureConnections=\"true\" in NuGet.Config"
            }
            Trouble::Denied { with: true, .. } => "check the source's user name and password",
            Trouble::Denied { .. } => {
                "give the source a Username and a ClearTextPassword in NuGet.Config; they are sent \
                 only to the source's own host"
            }
            Trouble::BadProxy => {
                "correct http_proxy in NuGet.Config, or the variable https_proxy, http_proxy or \
                 all_proxy"
            }
            Trouble::Network(error) if tls_error(error).is_some() => {
                "install the system's CA certificates, or name the server's CA in SSL_CERT_FILE"
            }
            Trouble::Network(_) if self.proxy.is_some() => {
                "check the proxy, or add the source's host to no_proxy"
            }
            _ => "check the source and the network, or pass --ignore-failed-sources",
        };
        Some(hint.into())
    }
}

#[cfg(test)]
mod tests {
    use std::net::TcpListener;

    use super::*;

    #[test]
    fn a_silent_server_is_given_up_on() {
        // Connections wait in the backlog, and are never answered.
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let url = format!("http://{}/index.json?token=x", listener.local_addr().unwrap());
        let url = url.parse().unwrap();
        let declared = Declared { allows_http: true, ..Declared::default() };
        let client = Client::new(&url, &declared, None, Proxies::default());
        let client = Client { patience: Duration::from_millis(50), ..client };
        let message = client.document(&url, |_| Ok(())).unwrap_err().to_string();
        assert!(message.ends_with("/index.json: the server stopped answering"), "{message}");
    }
}
