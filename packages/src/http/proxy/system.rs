//! The proxy in the settings of Windows or macOS. Elsewhere there are only the variables.

use std::process::Command;

use platform::Os;

use super::Rules;

/// The settings leave out this machine, as browsers and .NET do.
const LOOPBACK: [&str; 3] = ["localhost", "127.0.0.0/8", "::1"];

pub(super) fn rules() -> Rules {
    let rules = match Os::CURRENT {
        Os::Windows => from_registry(internet_setting),
        Os::MacOs => match Command::new("/usr/sbin/scutil").arg("--proxy").output() {
            Ok(output) => from_scutil(&String::from_utf8_lossy(&output.stdout)),
            Err(_) => Rules::default(),
        },
        _ => Rules::default(),
    };
    if rules.is_scripted {
        log::debug!("the system's proxy is chosen by a script, which is not run");
    }
    rules
}

#[cfg(windows)]
fn internet_setting(name: &str) -> Option<String> {
    const KEY: &str = r"Software\Microsoft\Windows\CurrentVersion\Internet Settings";
    let key = windows_registry::CURRENT_USER.open(KEY).ok()?;
    key.get_string(name).or_else(|_| key.get_u32(name).map(|number| number.to_string())).ok()
}

#[cfg(not(windows))]
fn internet_setting(_name: &str) -> Option<String> {
    None
}

/// `ProxyServer` is `host:port`, or `http=host:port;https=host:port`.
fn from_registry(setting: impl Fn(&str) -> Option<String>) -> Rules {
    let is_enabled = setting("ProxyEnable").is_some_and(|switch| switch != "0");
    let servers = setting("ProxyServer").filter(|_| is_enabled).unwrap_or_default();
    let servers = Vec::from_iter(servers.split([';', ' ']).filter(|item| !item.is_empty()));
    let server = |label: &str| {
        let labelled = servers.iter().find_map(|item| item.strip_prefix(label));
        labelled.or(servers.iter().copied().find(|item| !item.contains('='))).map(String::from)
    };
    let exempt = setting("ProxyOverride").unwrap_or_default().to_lowercase();
    Rules {
        http: server("http="),
        https: server("https="),
        exempt: exempt.split(';').map(str::trim).chain(LOOPBACK).map(String::from).collect(),
        is_scripted: setting("AutoConfigURL").is_some_and(|url| !url.is_empty()),
    }
}

/// Its lines are `Name : value`, and in the list of exceptions `0 : value`.
fn from_scutil(text: &str) -> Rules {
    // What follows this is for single interfaces.
    let general = text.split("__SCOPED__").next().unwrap_or_default();
    let pairs = Vec::from_iter(general.lines().filter_map(|line| line.trim().split_once(" : ")));
    let value = |name: &str| pairs.iter().find(|(key, _)| *key == name).map(|(_, value)| *value);
    let is_on = |name: &str| value(name) == Some("1");
    let server = |scheme: &str| {
        let (host, port) = (value(&format!("{scheme}Proxy"))?, value(&format!("{scheme}Port"))?);
        is_on(&format!("{scheme}Enable")).then(|| format!("{host}:{port}"))
    };
    let listed = pairs.iter().filter(|(key, _)| key.parse::<u32>().is_ok()).map(|(_, it)| *it);
    let simple = is_on("ExcludeSimpleHostnames").then_some("<local>");
    Rules {
        http: server("HTTP"),
        https: server("HTTPS"),
        exempt: listed.chain(simple).chain(LOOPBACK).map(str::to_lowercase).collect(),
        is_scripted: is_on("ProxyAutoConfigEnable"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn choices(rules: &Rules) -> [Option<&str>; 6] {
        let hosts = ["feed.test", "a.corp.test", "intranet", "10.1.2.3", "127.0.0.1"];
        let [a, b, c, d, e] = hosts.map(|host| format!("https://{host}"));
        ["http://feed.test".into(), a, b, c, d, e].map(|url| rules.choose(&url.parse().unwrap()))
    }

    #[test]
    fn the_settings_of_windows() {
        let rules = |enable: &str, server: &str| {
            from_registry(|name| match name {
                "ProxyEnable" => Some(enable.into()),
                "ProxyServer" => Some(server.into()),
                "ProxyOverride" => Some("*.Corp.test; 10.*;<local>".into()),
                _ => None,
            })
        };
        let only = |http, https| [http, https, None, None, None, None];
        assert_eq!(choices(&rules("1", "p:1")), only(Some("p:1"), Some("p:1")));
        assert_eq!(choices(&rules("1", "ftp=f:1;https=s:2")), only(None, Some("s:2")));
        assert_eq!(choices(&rules("0", "p:1")), only(None, None));
    }

    #[test]
    fn the_settings_of_macos() {
        let text = "<dictionary> {
  ExceptionsList : <array> {
    0 : *.corp.test
    1 : 10.1/16
  }
  ExcludeSimpleHostnames : 1
  HTTPEnable : 0
  HTTPPort : 1
  HTTPProxy : p
  HTTPSEnable : 1
  HTTPSPort : 2
  HTTPSProxy : s
}";
        assert_eq!(choices(&from_scutil(text)), [None, Some("s:2"), None, None, None, None]);
    }
}
