//! How a request fails, and whether to try again.

use std::time::Duration;

use resolver::Diagnostic;
use ureq::http::StatusCode;

use crate::error::{Error, ErrorKind, Fault};

pub(super) const MAX_REDIRECTS: usize = 10;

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
    pub(super) trouble: Trouble,
    pub(super) hints: Hints,
}

#[derive(Debug, thiserror::Error)]
pub(super) enum Trouble {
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
    pub(super) fn least_pause(&self) -> Option<Duration> {
        match self {
            Self::Network(error) if tls_error(error).is_none() => Some(Duration::ZERO),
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
        matches!(self.trouble, Trouble::Network(_))
    }
}

impl Diagnostic for RequestError {
    fn details(&self) -> Vec<String> {
        self.proxy.iter().map(|proxy| format!("asked through the proxy {proxy}")).collect()
    }

    fn hint(&self) -> Option<String> {
        let hint = match &self.trouble {
            Trouble::Insecure => self.hints.plain_http,
            Trouble::Denied { with: true, .. } => "check the source's user name and password",
            Trouble::Denied { .. } => self.hints.no_credentials,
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
            _ => self.hints.other,
        };
        Some(hint.into())
    }
}
