//! Which proxy, if any, a request goes through.

mod system;

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};
use std::sync::OnceLock;

use platform::Environment;
use url::Url;

#[derive(Clone, Default)]
pub(crate) struct Proxies {
    chosen: Rules,
    /// Read on first use, and only if no proxy has been chosen.
    system: OnceLock<Rules>,
}

#[derive(Clone, Default)]
struct Rules {
    http: Option<String>,
    https: Option<String>,
    /// The hosts that are reached directly, in lower case.
    exempt: Vec<String>,
    /// Whether a script (PAC) is meant to choose.
    is_scripted: bool,
}

impl Proxies {
    /// A `setting`, such as NuGet.Config has, comes before the variables.
    pub(crate) fn new(setting: impl Fn(&str) -> Option<String>, environment: &Environment) -> Self {
        let variable =
            |name: &str| environment.text(name).or_else(|| environment.text(&name.to_uppercase()));
        let first = |names: &[&str]| {
            setting("http_proxy").or_else(|| names.iter().copied().find_map(variable))
        };
        let exempt = setting("no_proxy").or_else(|| variable("no_proxy")).unwrap_or_default();
        let chosen = Rules {
            http: first(&["http_proxy", "all_proxy"]),
            // NuGet sends both schemes through `http_proxy`.
            https: first(&["https_proxy", "all_proxy", "http_proxy"]),
            exempt: exempt.split([',', ' ']).map(|entry| entry.trim().to_lowercase()).collect(),
            is_scripted: false,
        };
        Self { chosen, system: OnceLock::new() }
    }

    pub(crate) fn choose(&self, url: &Url) -> Option<&str> {
        if self.chosen.https.is_some() || self.chosen.exempts(url) {
            return self.chosen.choose(url);
        }
        self.system.get_or_init(system::rules).choose(url)
    }

    /// Whether the system's settings were looked at, and left the choice to a script.
    pub(super) fn missed_script(&self) -> bool {
        self.system.get().is_some_and(|system| system.is_scripted)
    }
}

impl Rules {
    fn choose(&self, url: &Url) -> Option<&str> {
        let proxy = if url.scheme() == "https" { &self.https } else { &self.http };
        proxy.as_deref().filter(|_| !self.exempts(url))
    }

    fn exempts(&self, url: &Url) -> bool {
        let host = url.host_str().unwrap_or_default();
        let port = url.port_or_known_default().unwrap_or_default();
        self.exempt.iter().any(|entry| covers(entry, host, port))
    }
}

/// An entry is a name with all below it, perhaps with a port; an address or a network; or, as
/// Windows has them, `10.*` and `<local>`.
fn covers(entry: &str, host: &str, port: u16) -> bool {
    if let Ok(address) = host.trim_matches(['[', ']']).parse()
        && is_in_network(address, entry) == Some(true)
    {
        return true;
    }
    if entry == "<local>" {
        return !host.contains(['.', ':']);
    }
    if let Some(start) = entry.strip_suffix('*') {
        return host.starts_with(start);
    }
    let suffix = format!(".{}", entry.trim_start_matches(['*', '.']));
    let names = [format!(".{host}"), format!(".{host}:{port}")];
    suffix != "." && names.iter().any(|name| name.ends_with(&suffix))
}

/// `None` unless `network` is an address of the same family, with or without `/BITS`.
fn is_in_network(address: IpAddr, network: &str) -> Option<bool> {
    let (base, bits) = network.split_once('/').map_or((network, None), |(a, b)| (a, Some(b)));
    let (width, difference) = match address {
        IpAddr::V4(address) => {
            // macOS writes 169.254/16.
            let zeros = bits.map_or(0, |_| 3_usize.saturating_sub(base.matches('.').count()));
            let base: Ipv4Addr = format!("{base}{}", ".0".repeat(zeros)).parse().ok()?;
            (32_u32, u128::from(address.to_bits() ^ base.to_bits()))
        }
        IpAddr::V6(address) => (128, address.to_bits() ^ base.parse::<Ipv6Addr>().ok()?.to_bits()),
    };
    let free_bits = width.checked_sub(bits.map_or(Ok(width), str::parse).ok()?)?;
    Some(difference.checked_shr(free_bits).unwrap_or(0) == 0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn exempt_hosts_are_matched_by_whole_labels_or_by_network() {
        let environment = Environment::default()
            .with_var("HTTPS_PROXY", "proxy")
            .with_var("no_proxy", "Corp.test, *.lab.test,,port.test:8443 10.0.0.0/8,fd00::/8,::1");
        let proxies = Proxies::new(|_| None, &environment);
        for (url, proxy) in [
            ("https://corp.test", None),
            ("https://feed.corp.test", None),
            ("https://a.lab.test", None),
            ("https://port.test:8443", None),
            ("https://10.9.8.7", None),
            ("https://[fd12::1]", None),
            ("https://[::1]:8443", None),
            ("https://11.0.0.0", Some("proxy")),
            ("https://port.test", Some("proxy")),
            ("https://megacorp.test", Some("proxy")),
            ("http://megacorp.test", None),
        ] {
            assert_eq!(proxies.choose(&url.parse().unwrap()), proxy, "{url}");
        }
    }
}
