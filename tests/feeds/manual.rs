//! The examples in docs/feeds.md.

use testapps::manual::{examples, path_with};
use testapps::server::{Feed, Proxy};
use testapps::{Nupkg, Run};

use crate::HOSTKIT;
use crate::authority::{Authority, for_loopback};
use crate::http::BASIC;
use crate::rig::Rig;

#[test]
fn a_companys_feed_from_the_first_failure_to_working_offline() {
    let [failure, config, script, offline] = examples("docs/feeds.md");
    let company = Authority::new("Company", None);
    let feed = Feed::at(company.server(for_loopback(), &[&company]), &[Nupkg::say("1.0.0")]);
    feed.require(BASIC);
    // `me:p@ss`.
    let proxy = Proxy::to(&feed, "Basic bWU6cEBzcw==");
    let rig = Rig::new(&[]);
    let (work, home) = (rig.path("nuget.config"), rig.path("home"));
    let names = [
        ("https://feed.example", feed.origin.as_str()),
        ("proxy.example:3128", &proxy.address),
        ("/work/nuget.config", work.to_str().unwrap()),
        ("/home/me", home.to_str().unwrap()),
    ];
    let local = |text: &str| names.iter().fold(text.to_owned(), |it, (a, b)| it.replace(a, b));
    rig.write("nuget.config", local(&config.text));
    rig.write("home/company-ca.pem", company.pem());
    // A machine need not have any roots of its own.
    let other = rig.write("other.pem", Authority::new("Other", None).pem());
    let shell = || {
        let mut shell = rig.command("/bin/sh");
        shell.env("PATH", path_with(HOSTKIT)).env("FEED_TOKEN", "s3cret");
        shell.env("SSL_CERT_FILE", &other);
        shell.env("https_proxy", format!("http://me:p%40ss@{}", proxy.address));
        shell
    };

    failure.replay(shell, &names);
    let script = local(&script.text) + "hostkit tool exec Say";
    shell().env_remove("https_proxy").args(["-ec", &script]).run().stdout_has("Say 1.0.0\n");
    assert!(rig.path("home/.dotnet/tools/say").exists() && proxy.tunnels().len() > 1);
    offline.replay(shell, &names);
    assert!(proxy.tunnels().is_empty());
}
