//! A source's login, and who has been found to want it.

use std::cell::{Cell, RefCell};

use base64::prelude::{BASE64_STANDARD, Engine};
use percent_encoding::percent_decode_str;
use url::{Origin, Url};

/// No `Debug`, so that it cannot reach a log.
#[derive(Clone, PartialEq)]
pub(crate) struct Credentials {
    pub(crate) user: String,
    pub(crate) password: String,
    /// Where they came from, fit to be shown.
    pub(crate) origin: String,
}

impl Credentials {
    /// Moves a `user:password@` or a `token@` out of the URL.
    pub(crate) fn take_from(url: &mut Url) -> Option<Self> {
        let decode = |text| percent_decode_str(text).decode_utf8_lossy().into_owned();
        let password = url.password().or((!url.username().is_empty()).then_some(""))?;
        let (user, password) = (decode(url.username()), decode(password));
        url.set_password(None).and(url.set_username("")).ok()?;
        Some(Self { user, password, origin: "the URL".into() })
    }

    pub(super) fn header(&self) -> String {
        format!("Basic {}", BASE64_STANDARD.encode(format!("{}:{}", self.user, self.password)))
    }
}

#[derive(Default)]
pub(crate) struct Login {
    credentials: RefCell<Option<Credentials>>,
    /// These get the credentials with the first request. Any other must ask.
    trusted: RefCell<Vec<Origin>>,
    was_refused: Cell<bool>,
}

impl Login {
    /// Has `credentials` sent to a server that asks, as NuGet does. A login that has expired then
    /// does no harm to a feed that needs none.
    pub(crate) fn offer(&self, credentials: Credentials) {
        self.credentials.replace(Some(credentials));
    }

    /// Has `credentials` sent to the origin of `url` unasked, as curl does with those in a URL.
    pub(crate) fn insist(&self, credentials: Credentials, url: &Url) {
        self.offer(credentials);
        self.wanted_by(url);
    }

    /// Whether a request has failed, since the last call, in a way that another login may cure.
    pub(crate) fn was_refused(&self) -> bool {
        self.was_refused.take()
    }

    pub(super) fn refused(&self) {
        self.was_refused.set(true);
    }

    pub(crate) fn credentials(&self) -> Option<Credentials> {
        self.credentials.borrow().clone()
    }

    pub(super) fn wanted_by(&self, url: &Url) {
        if !self.is_wanted_by(url) {
            self.trusted.borrow_mut().push(url.origin());
        }
    }

    pub(super) fn is_wanted_by(&self, url: &Url) -> bool {
        self.trusted.borrow().contains(&url.origin())
    }
}
