//! The variables that Azure Pipelines sets for its credential provider. Reading them here spares
//! an image the provider, and the runtime that it needs.

use platform::Environment;
use resolver::Diagnostic;
use serde_json::Value;
use url::Url;

use crate::http::login::Credentials;

/// Each variable has a new name and an old one.
const STEMS: [&str; 2] = ["ARTIFACTS_CREDENTIALPROVIDER_", "VSS_NUGET_"];
const USER: &str = "VssSessionToken";

/// Its value is a secret, and so is not quoted.
#[derive(Debug, thiserror::Error)]
#[error("ignoring {0}, which is not JSON with a list of `endpointCredentials`")]
pub(super) struct BadEndpoints(String);

impl Diagnostic for BadEndpoints {}

/// The login of a service connection for `url`, or else the job's own token.
pub(super) fn find(
    url: &Url,
    environment: &Environment,
) -> Result<Option<Credentials>, BadEndpoints> {
    match (for_endpoint(url, environment), for_prefix(url, environment)) {
        (Ok(None) | Err(_), Some(token)) => Ok(Some(token)),
        (endpoint, _) => endpoint,
    }
}

fn for_endpoint(url: &Url, environment: &Environment) -> Result<Option<Credentials>, BadEndpoints> {
    let Some((name, text)) = variable("EXTERNAL_FEED_ENDPOINTS", environment) else {
        return Ok(None);
    };
    // Dockerfiles often write it with single quotes, which the provider takes too.
    let document = serde_json::from_str(&text).or(serde_json::from_str(&text.replace('\'', "\"")));
    let document = document.unwrap_or_default();
    let Some(Value::Array(endpoints)) = member(&document, "endpointCredentials") else {
        return Err(BadEndpoints(name));
    };
    Ok(endpoints.iter().find_map(|item| {
        let text = |key| member(item, key)?.as_str();
        let endpoint = Url::parse(text("endpoint")?).ok()?;
        let (user, password) = (text("username").unwrap_or(USER).into(), text("password")?.into());
        let credentials = Credentials { user, password, origin: name.clone() };
        endpoint.as_str().eq_ignore_ascii_case(url.as_str()).then_some(credentials)
    }))
}

fn for_prefix(url: &Url, environment: &Environment) -> Option<Credentials> {
    let (origin, token) = variable("ACCESSTOKEN", environment)?;
    let (_, prefixes) = variable("URI_PREFIXES", environment)?;
    // Parsing ends a bare host with a slash, so that `a.test` is no prefix of `a.test.example`.
    let mut prefixes = prefixes.split(';').filter_map(|prefix| Url::parse(prefix).ok());
    let url = url.as_str().to_ascii_lowercase();
    let is_listed = prefixes.any(|prefix| url.starts_with(&prefix.as_str().to_ascii_lowercase()));
    is_listed.then(|| Credentials { user: USER.into(), password: token, origin })
}

/// The name and the value.
fn variable(ending: &str, environment: &Environment) -> Option<(String, String)> {
    STEMS.iter().find_map(|stem| {
        let name = format!("{stem}{ending}");
        environment.text(&name).map(|value| (name, value))
    })
}

fn member<'a>(object: &'a Value, key: &str) -> Option<&'a Value> {
    let mut members = object.as_object()?.iter();
    members.find(|(own, _)| own.eq_ignore_ascii_case(key)).map(|(_, value)| value)
}
