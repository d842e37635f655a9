//! A V3 feed on loopback, whose replies a test can replace.

use std::collections::{BTreeMap, HashMap};
use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::TcpListener;
use std::sync::{Arc, Mutex};
use std::thread;

use flate2::Compression;
use flate2::write::GzEncoder;
use rcgen::{CertificateParams, KeyPair};
use rustls::{ServerConfig, ServerConnection, StreamOwned};
use serde_json::{Value, json};

use crate::nupkg::Nupkg;

#[derive(Clone)]
pub struct Request {
    pub path: String,
    pub authorization: Option<String>,
}

#[derive(Clone)]
pub struct Reply {
    status: u16,
    headers: BTreeMap<&'static str, String>,
    body: Vec<u8>,
}

impl Reply {
    pub fn status(status: u16) -> Self {
        Self { status, ..Self::bytes(Vec::new()) }
    }

    pub fn bytes(body: Vec<u8>) -> Self {
        Self { status: 200, headers: [("Content-Length", body.len().to_string())].into(), body }
    }

    pub fn json(value: Value) -> Self {
        Self::bytes(value.to_string().into())
    }

    pub fn gzip(body: &[u8]) -> Self {
        let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
        encoder.write_all(body).unwrap();
        Self::bytes(encoder.finish().unwrap()).header("Content-Encoding", "gzip")
    }

    pub fn redirect(status: u16, to: &str) -> Self {
        Self::status(status).header("Location", to)
    }

    pub fn header(mut self, name: &'static str, value: &str) -> Self {
        self.headers.insert(name, value.into());
        self
    }

    /// Promises the whole body, and sends half.
    pub fn cut_short(mut self) -> Self {
        self.body.truncate(self.body.len() / 2);
        self
    }
}

#[derive(Default)]
struct State {
    /// The last reply of a path is repeated, and the others are given once.
    replies: HashMap<String, Vec<Reply>>,
    pages: HashMap<String, Vec<Value>>,
    authorization: Option<String>,
    requests: Vec<Request>,
}

pub struct Server {
    origin: String,
    state: Arc<Mutex<State>>,
}

impl Server {
    pub fn new(packages: &[Nupkg]) -> Self {
        Self::start(packages, None)
    }

    /// A server that speaks TLS, and its self-signed certificate as PEM.
    pub fn secure(packages: &[Nupkg]) -> (Self, String) {
        Self::secure_as(packages, CertificateParams::new(["127.0.0.1".into()]).unwrap())
    }

    pub fn secure_as(packages: &[Nupkg], params: CertificateParams) -> (Self, String) {
        let key = KeyPair::generate().unwrap();
        let certificate = params.self_signed(&key).unwrap();
        let key = key.serialize_der().try_into().unwrap();
        #[allow(deprecated, reason = "it is the provider that hostkit is built with")]
        let provider = rustls::crypto::ring::default_provider();
        let config = ServerConfig::builder_with_provider(provider.into());
        let config = config.with_safe_default_protocol_versions().unwrap().with_no_client_auth();
        let config = config.with_single_cert(vec![certificate.der().clone()], key).unwrap();
        (Self::start(packages, Some(config.into())), certificate.pem())
    }

    fn start(packages: &[Nupkg], tls: Option<Arc<ServerConfig>>) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let scheme = if tls.is_some() { "https" } else { "http" };
        let origin = format!("{scheme}://{}", listener.local_addr().unwrap());
        let server = Self { origin, state: Arc::default() };
        let state = server.state.clone();
        thread::spawn(move || {
            for stream in listener.incoming().flatten() {
                // A client may hang up at any point.
                let _ = match tls.clone().map(|tls| ServerConnection::new(tls).unwrap()) {
                    Some(tls) => serve(StreamOwned::new(tls, stream), &state),
                    None => serve(stream, &state),
                };
            }
        });
        server.offer(&[
            ("PackageBaseAddress/3.0.0", "/flat"),
            ("RegistrationsBaseUrl/3.6.0", "/reg/"),
        ]);
        packages.iter().for_each(|it| server.publish(&it.id, &it.version, it.bytes(), true));
        server
    }

    pub fn url(&self, path: &str) -> String {
        format!("{}{path}", self.origin)
    }

    pub fn index(&self) -> String {
        self.url("/index.json")
    }

    /// Sets the service index's resources, each a type and a path.
    pub fn offer(&self, resources: &[(&str, &str)]) {
        let resource =
            |(kind, path): &(&str, &str)| json!({ "@id": self.url(path), "@type": kind });
        let resources = Vec::from_iter(resources.iter().map(resource));
        self.on(
            "/index.json",
            [Reply::json(json!({ "version": "3.0.0", "resources": resources }))],
        );
    }

    /// Adds a package. Its registration is gzipped, with the first version inline and a page for
    /// each of the others.
    pub fn publish(&self, id: &str, version: &str, nupkg: Vec<u8>, listed: bool) {
        let id = id.to_lowercase();
        let path = format!("/flat/{id}/{version}/{id}.{version}.nupkg").to_lowercase();
        self.on(&path, [Reply::bytes(nupkg)]);
        let entry = json!({ "version": version, "listed": listed });
        let leaves =
            json!({ "items": [{ "packageContent": self.url(&path), "catalogEntry": entry }] });
        let page = format!("/reg/{id}/{version}.json");
        self.on(&page, [Reply::json(leaves.clone())]);

        let mut state = self.state.lock().unwrap();
        let pages = state.pages.entry(id.clone()).or_default();
        pages.push(if pages.is_empty() { leaves } else { json!({ "@id": self.url(&page) }) });
        let index = Reply::gzip(json!({ "items": pages }).to_string().as_bytes());
        state.replies.insert(format!("/reg/{id}/index.json"), vec![index]);
    }

    pub fn on(&self, path: &str, replies: impl Into<Vec<Reply>>) {
        self.state.lock().unwrap().replies.insert(path.into(), replies.into());
    }

    /// Answers 401 to every request that lacks this header.
    pub fn require(&self, authorization: &str) {
        self.state.lock().unwrap().authorization = Some(authorization.into());
    }

    /// The requests since the last call.
    pub fn requests(&self) -> Vec<Request> {
        std::mem::take(&mut self.state.lock().unwrap().requests)
    }

    /// The file names of the packages that were requested since the last call.
    pub fn downloads(&self) -> Vec<String> {
        let name = |request: Request| request.path.rsplit('/').next().unwrap().to_owned();
        self.requests().into_iter().map(name).filter(|name| name.ends_with(".nupkg")).collect()
    }
}

/// As a proxy it connects nowhere: it notes the tunnel, and answers what comes through it.
fn serve(stream: impl Read + Write, state: &Mutex<State>) -> io::Result<()> {
    let mut stream = BufReader::new(stream);
    loop {
        let lines = stream.by_ref().lines().map_while(Result::ok);
        let head = Vec::from_iter(lines.take_while(|line| !line.is_empty()));
        let Some(path) = head.first().and_then(|line| line.split(' ').nth(1)) else {
            return Ok(());
        };
        let authorization = head.iter().find_map(|line| line.strip_prefix("authorization: "));
        let request = Request { path: path.into(), authorization: authorization.map(Into::into) };
        let Reply { status, headers, body } = state.lock().unwrap().answer(request);

        let output = stream.get_mut();
        if head[0].starts_with("CONNECT") {
            output.write_all(b"HTTP/1.1 200 OK\r\n\r\n")?;
            continue;
        }
        let headers =
            String::from_iter(headers.iter().map(|(key, value)| format!("{key}: {value}\r\n")));
        output.write_all(
            format!("HTTP/1.1 {status} X\r\nConnection: close\r\n{headers}\r\n").as_bytes(),
        )?;
        output.write_all(&body)?;
        return output.flush();
    }
}

impl State {
    fn answer(&mut self, request: Request) -> Reply {
        self.requests.push(request.clone());
        if self.authorization.is_some() && self.authorization != request.authorization {
            return Reply::status(401);
        }
        match self.replies.get_mut(&request.path) {
            Some(replies) if replies.len() > 1 => replies.remove(0),
            Some(replies) => replies[0].clone(),
            None => Reply::status(404),
        }
    }
}
