//! The credentials for a source, from wherever NuGet and its usual plug-in would take them.

use platform::Environment;
use resolver::Diagnostic;
use serde_json::Value;
use url::Url;

use super::config::{Config, Login};
use crate::http::{Credentials, take_login};
use crate::observer::Observer;

/// What the Azure Artifacts credential provider reads, under its new name and its old.
const ENDPOINT_VARIABLES: [&str; 2] =
    ["ARTIFACTS_CREDENTIALPROVIDER_EXTERNAL_FEED_ENDPOINTS", "VSS_NUGET_EXTERNAL_FEED_ENDPOINTS"];

/// Its value is a secret, and so is not quoted.
#[derive(Debug, thiserror::Error)]
#[error("ignoring {0}, which is not JSON with a list of `endpointCredentials`")]
struct BadEndpoints(&'static str);

impl Diagnostic for BadEndpoints {}

/// The credentials of the source `key`. Any that are in `url` are taken out of it.
pub(super) fn find(
    url: &mut Url,
    key: &str,
    config: &Config,
    environment: &Environment,
    observer: &dyn Observer,
) -> Option<Credentials> {
    let own = take_login(url);
    let in_file = || match config.login(key)? {
        Login::Clear(credentials) => Some(credentials.clone()),
        Login::Encrypted => None,
    };
    // A URL may have only the user's name, and leave the password to the file.
    (own.clone().filter(|own| !own.password.is_empty()))
        .or_else(|| in_variable(key, environment))
        .or_else(in_file)
        .or_else(|| for_endpoint(url, environment, observer))
        .or(own)
}

fn in_variable(key: &str, environment: &Environment) -> Option<Credentials> {
    let text = environment.text(&format!("NuGetPackageSourceCredentials_{key}"))?;
    let (user, rest) = after(&text, "Username=")?.split_once(';')?;
    let password = after(rest, "Password=")?.trim_end();
    let end = password.to_ascii_lowercase().find(";validauthenticationtypes=");
    let password = &password[..end.unwrap_or(password.len())];
    Some(Credentials { user: user.into(), password: password.into() })
}

fn after<'a>(text: &'a str, label: &str) -> Option<&'a str> {
    let (start, rest) = text.trim_start().split_at_checked(label.len())?;
    start.eq_ignore_ascii_case(label).then_some(rest)
}

fn for_endpoint(
    url: &Url,
    environment: &Environment,
    observer: &dyn Observer,
) -> Option<Credentials> {
    let is_set = |name| Some((name, environment.text(name)?));
    let (name, text) = ENDPOINT_VARIABLES.into_iter().find_map(is_set)?;
    // Dockerfiles often write it with single quotes, which the provider takes too.
    let document = serde_json::from_str(&text).or(serde_json::from_str(&text.replace('\'', "\"")));
    let document = document.unwrap_or_default();
    let Some(Value::Array(endpoints)) = member(&document, "endpointCredentials") else {
        observer.warn(&BadEndpoints(name));
        return None;
    };
    endpoints.iter().find_map(|item| {
        let text = |key| member(item, key)?.as_str();
        let endpoint = Url::parse(text("endpoint")?).ok()?;
        let user = text("username").unwrap_or("VssSessionToken").into();
        let credentials = Credentials { user, password: text("password")?.into() };
        endpoint.as_str().eq_ignore_ascii_case(url.as_str()).then_some(credentials)
    })
}

fn member<'a>(object: &'a Value, key: &str) -> Option<&'a Value> {
    let mut members = object.as_object()?.iter();
    members.find(|(own, _)| own.eq_ignore_ascii_case(key)).map(|(_, value)| value)
}
