//! Which proxy, if any, a request goes through.

use platform::Environment;
use url::Url;

#[derive(Clone, Default)]
pub(crate) struct Proxies {
    http: Option<String>,
    https: Option<String>,
    /// Hosts that are reached directly, with everything below them, between commas.
    exempt: String,
}

impl Proxies {
    /// A `setting`, such as NuGet.Config has, comes before the variables.
    pub(crate) fn new(setting: impl Fn(&str) -> Option<String>, environment: &Environment) -> Self {
        let variable =
            |name: &str| environment.text(name).or_else(|| environment.text(&name.to_uppercase()));
        let first = |names: &[&str]| {
            setting("http_proxy").or_else(|| names.iter().copied().find_map(variable))
        };
        let exempt = setting("no_proxy").or_else(|| variable("no_proxy"));
        Self {
            http: first(&["http_proxy", "all_proxy"]),
            // NuGet sends both schemes through `http_proxy`.
            https: first(&["https_proxy", "all_proxy", "http_proxy"]),
            exempt: exempt.unwrap_or_default().to_lowercase(),
        }
    }

    pub(crate) fn choose(&self, url: &Url) -> Option<&str> {
        let host = url.host_str()?;
        let names = [format!(".{host}"), format!(".{host}:{}", url.port_or_known_default()?)];
        let covers = |entry: &str| {
            let suffix = format!(".{}", entry.trim_start_matches(['*', '.']));
            entry == "*" || (suffix != "." && names.iter().any(|name| name.ends_with(&suffix)))
        };
        let proxy = if url.scheme() == "https" { &self.https } else { &self.http };
        proxy.as_deref().filter(|_| !self.exempt.split(',').map(str::trim).any(covers))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn exempt_hosts_are_matched_by_whole_labels() {
        let environment = Environment::default()
            .with_var("HTTPS_PROXY", "proxy")
            .with_var("no_proxy", "Corp.test, *.lab.test,,port.test:8443");
        let proxies = Proxies::new(|_| None, &environment);
        for (url, proxy) in [
            ("https://corp.test", None),
            ("https://feed.corp.test", None),
            ("https://a.lab.test", None),
            ("https://port.test:8443", None),
            ("https://port.test", Some("proxy")),
            ("https://megacorp.test", Some("proxy")),
            ("http://megacorp.test", None),
        ] {
            assert_eq!(proxies.choose(&url.parse().unwrap()), proxy, "{url}");
        }
    }
}
