//! The replies of a V3 feed, from a server on loopback.

use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;
use std::sync::{LazyLock, Mutex};
use std::thread;

use packages::VersionRange;
use packages::feed::{Config, Feeds, Overrides};
use serde_json::Value;

use crate::scratch::{Scratch, shown};

static REPLY: Mutex<String> = Mutex::new(String::new());

/// Where `REPLY` is the answer to every request.
static SERVER: LazyLock<String> = LazyLock::new(|| {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let url = format!("http://{}/", listener.local_addr().unwrap());
    thread::spawn(move || {
        for mut stream in listener.incoming().flatten() {
            BufReader::new(&stream).lines().map_while(Result::ok).find(String::is_empty);
            let body = REPLY.lock().unwrap();
            let head = format!("Connection: close\r\nContent-Length: {}", body.len());
            let _ = stream.write_all(format!("HTTP/1.1 200 OK\r\n{head}\r\n\r\n{body}").as_bytes());
        }
    });
    url
});

/// One document that serves as the service index, the version list and the registration.
pub fn replies(input: &[u8]) -> bool {
    let Ok(mut reply) = serde_json::from_slice(input) else { return false };
    confine(&mut reply);
    *REPLY.lock().unwrap() = reply.to_string();

    let scratch = Scratch::new();
    let source =
        format!(r#"key="a" value="{}index.json" allowInsecureConnections="true""#, *SERVER);
    let config =
        format!("<configuration><packageSources><add {source}/></packageSources></configuration>");
    let environment = scratch.environment();
    let config = Config::read(&scratch.write("NuGet.Config", config), &environment).unwrap();
    let feeds = Feeds::new(config, &Overrides::default(), &environment, &()).unwrap();
    shown(feeds.choose(&"A".parse().unwrap(), &VersionRange::latest(true))).is_some()
}

/// Points every link at the server, so that no input can send a request anywhere else.
fn confine(value: &mut Value) {
    match value {
        Value::String(text) if text.contains(':') => text.clone_from(&SERVER),
        Value::Array(items) => items.iter_mut().for_each(confine),
        Value::Object(members) => {
            for (key, value) in members {
                if ["@id", "packageContent"].iter().any(|link| link.eq_ignore_ascii_case(key)) {
                    *value = SERVER.as_str().into();
                }
                confine(value);
            }
        }
        _ => {}
    }
}
