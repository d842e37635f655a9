//! GET with time-outs, retries and redirects, for one source and its credentials.

pub(crate) mod download;
pub(crate) mod error;
pub(crate) mod proxy;
mod tls;

use std::io::Read;
use std::thread;
use std::time::Duration;

use base64::prelude::{BASE64_STANDARD, Engine};
use flate2::read::{MultiGzDecoder, ZlibDecoder};
use percent_encoding::percent_decode_str;
use platform::internal::files::{self, CopyError};
use resolver::source::{Source, SourceError};
use ureq::http::Response;
use ureq::unversioned::resolver::DefaultResolver;
use ureq::{Agent, Body, Proxy, ProxyProtocol};
use url::Url;

use self::download::Sink;
use self::error::{Hints, MAX_REDIRECTS, RequestError, Trouble};
use self::proxy::Proxies;
use crate::error::Result;

const TRIES: u32 = 4;
const FIRST_PAUSE: Duration = Duration::from_millis(250);
const LONGEST_PAUSE: Duration = Duration::from_secs(30);

/// No `Debug`, so that it cannot reach a log.
#[derive(Clone)]
pub(crate) struct Credentials {
    pub(crate) user: String,
    pub(crate) password: String,
}

/// How a source may be reached.
#[derive(Default)]
pub(crate) struct Policy {
    pub(crate) proxies: Proxies,
    pub(crate) credentials: Option<Credentials>,
    pub(crate) allows_http: bool,
    pub(crate) skips_tls_validation: bool,
    pub(crate) hints: Hints,
}

pub(crate) struct Client {
    agent: Agent,
    /// The only origin that is sent the credentials unasked.
    home: Url,
    policy: Policy,
    /// How long a server may stay silent.
    patience: Duration,
}

impl Client {
    pub(crate) fn new(url: &Url, policy: Policy) -> Self {
        let config = Agent::config_builder()
            .user_agent(concat!("hostkit/", env!("CARGO_PKG_VERSION")))
            .http_status_as_error(false)
            // Each hop has its own proxy, credentials and check for plain http.
            .max_redirects(0);
        let connector = tls::connector(policy.skips_tls_validation);
        Self {
            agent: Agent::with_parts(config.build(), connector, DefaultResolver::default()),
            home: url.clone(),
            policy,
            patience: Duration::from_secs(60),
        }
    }

    /// What `read` makes of a JSON reply, or `None` for a 204 or a 404.
    pub(crate) fn document<T>(
        &self,
        url: &Url,
        read: impl FnOnce(&Source) -> Result<T, SourceError>,
    ) -> Result<Option<T>> {
        let mut bytes = Vec::new();
        if !self.get(url, &mut bytes)? {
            return Ok(None);
        }
        let reply = Source::from_reader(redact(url), &bytes[..]);
        let hint = self.policy.hints.other;
        Ok(Some(reply.and_then(|reply| read(&reply)).map_err(|error| error.with_hint(hint))?))
    }

    /// Streams a reply into `sink`, or returns false for a 204 or a 404.
    pub(crate) fn get(&self, url: &Url, sink: &mut impl Sink) -> Result<bool> {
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
        let proxy =
            self.policy.proxies.choose(url).filter(|_| !matches!(trouble, Trouble::Insecure));
        let proxy = proxy.and_then(|proxy| http_proxy(proxy).ok());
        let proxy = proxy.map(|proxy| format!("{}:{}", proxy.host(), proxy.port()));
        RequestError { url: redact(url), proxy, trouble, hints: self.policy.hints }
    }

    /// Leaves in `url` the last place that it was sent to.
    fn try_once(&self, url: &mut Url, sink: &mut impl Sink) -> Result<bool, Trouble> {
        // The source itself named the first URL, which may therefore ask for its credentials.
        let mut may_ask = url.scheme() == "https" || self.home.scheme() != "https";
        let mut has_asked = false;
        for _ in 0..=MAX_REDIRECTS {
            let is_due = has_asked || url.origin() == self.home.origin();
            let credentials = self.policy.credentials.as_ref().filter(|_| is_due);
            let response = self.send(url, credentials)?;
            let status = response.status();
            match status.as_u16() {
                200 => return receive(response, sink).map(|()| true),
                204 | 404 => return Ok(false),
                301..=303 | 307 | 308 => {
                    let next = header(&response, "location").and_then(|to| url.join(to).ok());
                    *url = next.filter(is_web).ok_or(Trouble::BadRedirect)?;
                    (may_ask, has_asked) = (false, false);
                }
                401 if may_ask && !is_due && self.policy.credentials.is_some() => has_asked = true,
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
        if url.scheme() != "https" && !self.policy.allows_http {
            return Err(Trouble::Insecure);
        }
        let mut request = self.agent.get(url.as_str()).header("accept-encoding", "gzip, deflate");
        if let Some(Credentials { user, password }) = login {
            let token = BASE64_STANDARD.encode(format!("{user}:{password}"));
            request = request.header("authorization", format!("Basic {token}"));
        }
        let proxy = self.policy.proxies.choose(url).map(http_proxy).transpose()?;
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
        Some("gzip" | "x-gzip") => (Box::new(MultiGzDecoder::new(body)), None),
        Some("deflate") => (Box::new(ZlibDecoder::new(body)), None),
        Some(other @ ("br" | "zstd" | "compress")) => return Err(Trouble::Encoding(other.into())),
        // Some servers put the character set here.
        _ => (Box::new(body), size),
    };
    let copied = files::copy(body, &mut sink.begin(size).map_err(Trouble::Local)?, S::LIMIT);
    copied.map_err(|error| match error {
        CopyError::Read(cause) => Trouble::Network(cause.into()),
        CopyError::Write(cause) => Trouble::Local(sink.write_error(cause)),
        CopyError::TooLong => Trouble::TooLarge(S::LIMIT),
    })
}

fn header<'a>(response: &'a Response<Body>, name: &str) -> Option<&'a str> {
    response.headers().get(name)?.to_str().ok()
}

/// Moves a `user:password@` or a `token@` out of the URL.
pub(crate) fn take_login(url: &mut Url) -> Option<Credentials> {
    let decode = |text| percent_decode_str(text).decode_utf8_lossy().into_owned();
    let password = url.password().or((!url.username().is_empty()).then_some(""))?;
    let login = Credentials { user: decode(url.username()), password: decode(password) };
    url.set_password(None).and(url.set_username("")).ok().map(|()| login)
}

pub(crate) fn is_web(url: &Url) -> bool {
    matches!(url.scheme(), "http" | "https")
}

/// The URL for a message: without a login, and without the query, where storage hosts put tokens.
pub(crate) fn redact(url: &Url) -> String {
    url.origin().ascii_serialization() + url.path()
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
        let policy = Policy { allows_http: true, ..Policy::default() };
        let client = Client::new(&url, policy);
        let client = Client { patience: Duration::from_millis(50), ..client };
        let message = client.document(&url, |_| Ok(())).unwrap_err().to_string();
        assert!(message.ends_with("/index.json: the server stopped answering"), "{message}");
    }
}
