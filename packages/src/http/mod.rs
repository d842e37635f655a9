//! GET with time-outs, retries and redirects, for one source and its credentials.

pub(crate) mod download;
mod encoding;
pub(crate) mod error;
pub(crate) mod login;
pub(crate) mod proxy;
pub(crate) mod tls;

use std::thread;
use std::time::Duration;

use platform::Environment;
use platform::internal::files::{self, CopyError};
use resolver::internal::source::{Source, SourceError};
use ureq::http::Response;
use ureq::unversioned::resolver::DefaultResolver;
use ureq::{Agent, Body, Proxy, ProxyProtocol};
use url::Url;

use self::download::Sink;
use self::error::{Hints, MAX_REDIRECTS, NoLogin, RequestError, Trouble};
use self::login::{Credentials, Login};
use self::proxy::Proxies;
use self::tls::roots::Roots;
use crate::error::Result;

const TRIES: u32 = 4;
const FIRST_PAUSE: Duration = Duration::from_millis(250);
const LONGEST_PAUSE: Duration = Duration::from_secs(30);

/// How a source may be reached.
pub(crate) struct Policy {
    pub(crate) proxies: Proxies,
    pub(crate) login: Login,
    pub(crate) allows_http: bool,
    /// `None` if certificates are not checked.
    pub(crate) roots: Option<Roots>,
    is_offline: bool,
    hints: Hints,
}

impl Policy {
    /// What the variables ask for: https only, and no login.
    pub(crate) fn new(environment: &Environment, hints: Hints) -> Self {
        Self {
            proxies: Proxies::new(|_| None, environment),
            login: Login::default(),
            allows_http: false,
            roots: Some(Roots::new(environment)),
            is_offline: is_offline(environment),
            hints,
        }
    }
}

pub(crate) struct Client {
    agent: Agent,
    /// The source's own URL.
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
        let connector = tls::connector(policy.roots.clone());
        Self {
            agent: Agent::with_parts(config.build(), connector, DefaultResolver::default()),
            home: url.clone(),
            policy,
            patience: Duration::from_secs(60),
        }
    }

    pub(crate) fn login(&self) -> &Login {
        &self.policy.login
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
                Some((asked, own)) => {
                    let pause = asked.clamp(own, LONGEST_PAUSE);
                    log::debug!("trying {} again in {pause:?}: {trouble}", redact(url));
                    thread::sleep(pause);
                }
                None => return Err(self.error(&hop, trouble).into()),
            }
        }
    }

    fn error(&self, url: &Url, trouble: Trouble) -> RequestError {
        let was_sent = !matches!(trouble, Trouble::Insecure | Trouble::Offline);
        let proxy = if was_sent { self.proxy(url).unwrap_or_default() } else { None };
        RequestError {
            url: redact(url),
            proxy: proxy.as_ref().map(proxy_name),
            missed_script: self.policy.proxies.missed_script(),
            trouble,
            hints: self.policy.hints,
        }
    }

    /// Leaves in `url` the last place that it was sent to.
    fn try_once(&self, url: &mut Url, sink: &mut impl Sink) -> Result<bool, Trouble> {
        let first = url.clone();
        for redirects in 0..=MAX_REDIRECTS {
            let may_log_in = self.may_log_in(&first, url);
            // A signed link is refused if it comes with a login too, so a redirect must ask anew.
            let is_expected = redirects == 0 && self.login().is_wanted_by(url);
            let (response, login) = self.exchange(url, may_log_in, is_expected)?;
            let status = response.status();
            match status.as_u16() {
                200 => return receive(response, &first, sink).map(|()| true),
                204 | 404 => return Ok(false),
                301..=303 | 307 | 308 => {
                    let next = header(&response, "location").and_then(|to| url.join(to).ok());
                    *url = next.filter(is_web).ok_or(Trouble::BadRedirect)?;
                }
                401 | 403 => {
                    let obstacle = if may_log_in {
                        self.login().refused();
                        windows_schemes(&response).map(NoLogin::Schemes)
                    } else {
                        Some(NoLogin::Redirected)
                    };
                    let login = login.map(|login| login.origin);
                    return Err(Trouble::Denied { status, login, obstacle });
                }
                _ => {
                    let seconds = header(&response, "retry-after").and_then(|s| s.parse().ok());
                    let retry_after = seconds.map(Duration::from_secs);
                    return Err(Trouble::Status { status, retry_after });
                }
            }
        }
        Err(Trouble::TooManyRedirects)
    }

    /// The source's own server may have its login, and so may one that it named in `first`.
    fn may_log_in(&self, first: &Url, url: &Url) -> bool {
        let is_same_server = |known: &Url| {
            let is_upgrade = (url.scheme(), url.port(), known.port()) == ("https", None, None);
            url.origin() == known.origin() || (is_upgrade && url.host() == known.host())
        };
        let is_downgrade = self.home.scheme() == "https" && url.scheme() != "https";
        !is_downgrade && (is_same_server(&self.home) || is_same_server(first))
    }

    /// Asks for `url`, and again with the login if that may help. Returns the login if it was sent.
    fn exchange(
        &self,
        url: &Url,
        may_log_in: bool,
        is_expected: bool,
    ) -> Result<(Response<Body>, Option<Credentials>), Trouble> {
        let Some(login) = self.login().credentials().filter(|_| may_log_in) else {
            return Ok((self.send(url, None)?, None));
        };
        if is_expected {
            return Ok((self.send(url, Some(&login))?, Some(login)));
        }
        let anonymous = self.send(url, None)?;
        // Some servers hide what is private behind a 404, or send strangers to a sign-in page.
        let is_home = url.origin() == self.home.origin();
        let is_hidden = is_home && matches!(anonymous.status().as_u16(), 203 | 300..400 | 404);
        if !is_denial(&anonymous) && !is_hidden {
            return Ok((anonymous, None));
        }
        let response = self.send(url, Some(&login))?;
        if is_hidden && is_denial(&response) {
            return Ok((anonymous, None));
        }
        if !is_denial(&response) && response.status() != anonymous.status() {
            self.login().wanted_by(url);
        }
        Ok((response, Some(login)))
    }

    fn send(&self, url: &Url, login: Option<&Credentials>) -> Result<Response<Body>, Trouble> {
        if self.policy.is_offline {
            return Err(Trouble::Offline);
        }
        if url.scheme() != "https" && !self.policy.allows_http {
            return Err(Trouble::Insecure);
        }
        let mut request = self.agent.get(url.as_str()).header("accept-encoding", "gzip, deflate");
        let mut line = format!("GET {}", redact(url));
        if let Some(login) = login {
            request = request.header("authorization", login.header());
            line += &format!(" with the login from {}", login.origin);
        }
        let proxy = self.proxy(url)?;
        if let Some(proxy) = &proxy {
            line += &format!(" through the proxy {}", proxy_name(proxy));
        }
        log::debug!("{line}");
        let patience = Some(self.patience);
        let config = request
            .config()
            .proxy(proxy)
            .timeout_resolve(patience)
            .timeout_connect(patience)
            .timeout_recv_response(patience)
            .timeout_per_read(patience)
            .timeout_per_write(patience);
        let response = config.build().call()?;
        log::debug!("the server answered {}", response.status());
        Ok(response)
    }

    fn proxy(&self, url: &Url) -> Result<Option<Proxy>, Trouble> {
        let Some(address) = self.policy.proxies.choose(url) else { return Ok(None) };
        // `ureq` parses a SOCKS URL too, but panics when it comes to use it.
        let is_http =
            |proxy: &Proxy| matches!(proxy.protocol(), ProxyProtocol::Http | ProxyProtocol::Https);
        Proxy::new(address).ok().filter(is_http).map(Some).ok_or(Trouble::BadProxy)
    }
}

/// Whether `HOSTKIT_OFFLINE` forbids every request.
pub(crate) fn is_offline(environment: &Environment) -> bool {
    let value = environment.text("HOSTKIT_OFFLINE");
    value.is_some_and(|value| value != "0" && !value.eq_ignore_ascii_case("false"))
}

fn proxy_name(proxy: &Proxy) -> String {
    format!("{}:{}", proxy.host(), proxy.port())
}

fn is_denial(response: &Response<Body>) -> bool {
    matches!(response.status().as_u16(), 401 | 403)
}

/// The schemes that a server asks for, if they are only those of Windows' integrated login.
fn windows_schemes(response: &Response<Body>) -> Option<String> {
    let challenges = response.headers().get_all("www-authenticate").iter();
    let challenges = challenges.flat_map(|value| value.to_str().unwrap_or_default().split(','));
    let schemes = Vec::from_iter(challenges.filter_map(|it| it.split_whitespace().next()));
    let is_windows = |scheme: &&str| matches!(&*scheme.to_lowercase(), "ntlm" | "negotiate");
    (!schemes.is_empty() && schemes.iter().all(is_windows)).then(|| schemes.join(" or "))
}

fn receive<S: Sink>(response: Response<Body>, asked: &Url, sink: &mut S) -> Result<(), Trouble> {
    let encoding = header(&response, "content-encoding").unwrap_or_default().to_owned();
    let size = response.body().content_length();
    if size.is_some_and(|size| size > S::LIMIT) {
        return Err(Trouble::TooLarge(S::LIMIT));
    }
    let body = response.into_body().into_reader();
    let (body, is_decoded) = encoding::decode(body, &encoding, asked.path().ends_with(".gz"))?;
    let size = size.filter(|_| !is_decoded);
    let copied = files::copy(body, &mut sink.begin(size).map_err(Trouble::Local)?, S::LIMIT);
    copied.map_err(|error| match error {
        CopyError::Read(cause) => ureq::Error::from(cause).into(),
        CopyError::Write(cause) => Trouble::Local(sink.write_error(cause)),
        CopyError::TooLong => Trouble::TooLarge(S::LIMIT),
    })
}

fn header<'a>(response: &'a Response<Body>, name: &str) -> Option<&'a str> {
    response.headers().get(name)?.to_str().ok()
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
        let environment = Environment::default().with_var("no_proxy", "*");
        let policy = Policy { allows_http: true, ..Policy::new(&environment, Hints::default()) };
        let client = Client::new(&url, policy);
        let client = Client { patience: Duration::from_millis(50), ..client };
        let message = client.document(&url, |_| Ok(())).unwrap_err().to_string();
        assert!(message.ends_with("/index.json: the server stopped answering"), "{message}");
    }
}
