//! How a request fails, and whether to try again.

use std::time::Duration;

use resolver::Diagnostic;
use ureq::http::StatusCode;

use super::tls::failure::TlsFailure;
use crate::error::{Error, ErrorKind, Fault};

pub(super) const MAX_REDIRECTS: usize = 10;
pub(crate) const OFFLINE_HINT: &str = "run it again without --offline or HOSTKIT_OFFLINE";

/// The next steps that depend on where a source is configured.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Hints {
    pub(crate) plain_http: &'static str,
    pub(crate) no_credentials: &'static str,
    pub(crate) other: &'static str,
}

#[derive(Debug, thiserror::Error)]
#[error("cannot get {url}: {trouble}")]
pub(super) struct RequestError {
    pub(super) url: String,
    /// The host and port of the proxy that the request went through.
    pub(super) proxy: Option<String>,
    /// Whether the system would have had a script choose a proxy.
    pub(super) missed_script: bool,
    pub(super) trouble: Trouble,
    pub(super) hints: Hints,
}

#[derive(Debug, thiserror::Error)]
pub(super) enum Trouble {
    #[error("{}", describe(.0))]
    Network(ureq::Error),
    #[error(transparent)]
    Tls(TlsFailure),
    #[error("the proxy answered {0}")]
    Proxy(StatusCode),
    #[error("hostkit is offline")]
    Offline,
    #[error("the server answered {status}")]
    Status { status: StatusCode, retry_after: Option<Duration> },
    #[error("the server answered {status} to a request {} credentials", if login.is_some() { "with" } else { "without" })]
    Denied {
        status: StatusCode,
        /// Where the credentials came from, if any were sent.
        login: Option<String>,
        obstacle: Option<NoLogin>,
    },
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

/// Why no login would have helped.
#[derive(Debug, thiserror::Error)]
pub(super) enum NoLogin {
    #[error("credentials are not sent through a redirect to another server, or over plain http")]
    Redirected,
    #[error("the server asks for {0}, and only Basic authentication is supported")]
    Schemes(String),
}

impl From<ureq::Error> for Trouble {
    fn from(error: ureq::Error) -> Self {
        let known = match &error {
            ureq::Error::Rustls(cause) => Some(Self::Tls(TlsFailure::of(cause))),
            ureq::Error::Io(cause) => {
                let cause = cause.get_ref().and_then(|cause| cause.downcast_ref());
                cause.map(TlsFailure::of).map(Self::Tls)
            }
            // It has the status only as text, as in `proxy server responded 407/407`.
            ureq::Error::ConnectProxyFailed(text) => {
                text.rsplit('/').next().and_then(|code| code.parse().ok()).map(Self::Proxy)
            }
            _ => None,
        };
        known.unwrap_or(Self::Network(error))
    }
}

fn describe(error: &ureq::Error) -> String {
    match error {
        ureq::Error::Io(cause) => cause.to_string(),
        ureq::Error::HostNotFound => "the host's name is not known".into(),
        ureq::Error::Timeout(_) => "the server stopped answering".into(),
        // Its message would quote the URL whole.
        ureq::Error::BadUri(_) => "it is not a valid URL".into(),
        other => other.to_string(),
    }
}

impl Trouble {
    /// How long to wait before another try, or `None` if that would end the same way.
    pub(super) fn least_pause(&self) -> Option<Duration> {
        match self {
            Self::Network(_) => Some(Duration::ZERO),
            Self::Proxy(status) => status.is_server_error().then_some(Duration::ZERO),
            Self::Status { status, retry_after } => matches!(status.as_u16(), 408 | 429 | 500..)
                .then(|| retry_after.unwrap_or_default()),
            _ => None,
        }
    }
}

impl Fault for RequestError {
    const KIND: ErrorKind = ErrorKind::Network;

    fn blames_source(&self) -> bool {
        true
    }

    fn is_outage(&self) -> bool {
        matches!(self.trouble, Trouble::Network(_) | Trouble::Tls(_) | Trouble::Proxy(_))
    }
}

impl Diagnostic for RequestError {
    fn details(&self) -> Vec<String> {
        let mut details = match &self.trouble {
            Trouble::Tls(failure) => failure.details(),
            Trouble::Denied { login, obstacle, .. } => {
                let login = login.iter().map(|origin| format!("they came from {origin}"));
                login.chain(obstacle.iter().map(NoLogin::to_string)).collect()
            }
            Trouble::Network(_) if self.missed_script => {
                vec!["the system's proxy is chosen by a script, which hostkit cannot run".into()]
            }
            _ => Vec::new(),
        };
        details.extend(self.proxy.iter().map(|proxy| format!("asked through the proxy {proxy}")));
        details
    }

    fn hint(&self) -> Option<String> {
        let hint = match &self.trouble {
            Trouble::Insecure => self.hints.plain_http,
            Trouble::Tls(failure) => return failure.hint(),
            Trouble::Offline => OFFLINE_HINT,
            Trouble::Denied { obstacle: Some(NoLogin::Redirected), .. } => {
                "if you trust that server, use its own URL"
            }
            Trouble::Denied { obstacle: Some(NoLogin::Schemes(_)), .. } => {
                "ask whoever runs the server to allow Basic authentication or access tokens"
            }
            Trouble::Denied { login: Some(_), .. } => "check the source's user name and password",
            Trouble::Denied { .. } => self.hints.no_credentials,
            Trouble::BadProxy => {
                "correct http_proxy in NuGet.Config, or the variable https_proxy, http_proxy or \
                 all_proxy"
            }
            Trouble::Proxy(StatusCode::PROXY_AUTHENTICATION_REQUIRED) => {
                "give the proxy a valid login in its URL, as http://USER:PASSWORD@HOST:PORT; only \
                 Basic authentication is supported"
            }
            Trouble::Network(_) if self.missed_script => "name the proxy in https_proxy",
            Trouble::Network(_) | Trouble::Proxy(_) if self.proxy.is_some() => {
                "check the proxy, or add the source's host to no_proxy"
            }
            _ => self.hints.other,
        };
        Some(hint.into())
    }
}
