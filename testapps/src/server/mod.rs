//! An HTTP server on loopback, whose replies a test can set, and a V3 feed on top of it.

mod feed;
mod proxy;
mod reply;

use std::collections::HashMap;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::TcpListener;
use std::path::PathBuf;
use std::sync::{Arc, Mutex};
use std::{fs, thread};

use rcgen::{Certificate, CertificateParams, KeyPair};
use rustls::{ServerConfig, ServerConnection, StreamOwned};

pub use self::feed::Feed;
pub use self::proxy::Proxy;
pub use self::reply::Reply;

/// A request that a [`Server`] has had.
#[derive(Debug, Clone)]
pub struct Request {
    /// The path with its query, or the host and port of a tunnel.
    pub path: String,
    /// The `Authorization` header.
    pub authorization: Option<String>,
    /// The request line and the headers, with a space between them.
    pub head: String,
}

#[derive(Default)]
struct State {
    /// The last reply of a path is repeated, and the others are given once.
    replies: HashMap<String, Vec<Reply>>,
    /// Has the files for the paths that have no reply.
    folder: Option<PathBuf>,
    /// How many of the next archives from the folder stop halfway.
    cuts: usize,
    /// The header that a request must have, and the reply to one that does not.
    guard: Option<(String, Reply)>,
    requests: Vec<Request>,
}

/// Answers 404 to whatever it has not been told about, for as long as the process lives.
pub struct Server {
    /// As in `http://127.0.0.1:40000`.
    pub origin: String,
    state: Arc<Mutex<State>>,
}

impl Server {
    /// A server of plain HTTP.
    pub fn plain() -> Self {
        Self::start(None)
    }

    /// A server of the files in `folder`.
    pub fn folder(folder: PathBuf) -> Self {
        let server = Self::plain();
        server.state.lock().unwrap().folder = Some(folder);
        server
    }

    /// A server that speaks TLS, and its self-signed certificate as PEM.
    pub fn secure(params: CertificateParams) -> (Self, String) {
        let key = KeyPair::generate().unwrap();
        let certificate = params.self_signed(&key).unwrap();
        (Self::with_chain(&[&certificate], &key), certificate.pem())
    }

    /// A server that speaks TLS, and sends these certificates. The first is that of `key`.
    pub fn with_chain(chain: &[&Certificate], key: &KeyPair) -> Self {
        let chain = chain.iter().map(|certificate| certificate.der().clone()).collect();
        let key = key.serialize_der().try_into().unwrap();
        #[allow(deprecated, reason = "it is the provider that hostkit is built with")]
        let provider = rustls::crypto::ring::default_provider();
        let config = ServerConfig::builder_with_provider(provider.into());
        let config = config.with_safe_default_protocol_versions().unwrap().with_no_client_auth();
        Self::start(Some(config.with_single_cert(chain, key).unwrap().into()))
    }

    fn start(tls: Option<Arc<ServerConfig>>) -> Self {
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
        server
    }

    /// The URL of `path`, which starts with a slash.
    pub fn url(&self, path: &str) -> String {
        format!("{}{path}", self.origin)
    }

    /// Sets the replies for a path. The last is repeated, and the others are given once.
    pub fn on(&self, path: &str, replies: impl Into<Vec<Reply>>) {
        self.state.lock().unwrap().replies.insert(path.into(), replies.into());
    }

    /// Answers 401 to every request that lacks this header.
    pub fn require(&self, authorization: &str) {
        self.require_or(authorization, Reply::status(401));
    }

    /// Gives `refusal` to every request that lacks this header.
    pub fn require_or(&self, authorization: &str, refusal: Reply) {
        self.state.lock().unwrap().guard = Some((authorization.into(), refusal));
    }

    /// Sends only half of each of the folder's next so many `.tar.gz` files.
    pub fn cut(&self, archives: usize) {
        self.state.lock().unwrap().cuts = archives;
    }

    /// The requests since the last call.
    pub fn requests(&self) -> Vec<Request> {
        std::mem::take(&mut self.state.lock().unwrap().requests)
    }

    /// Like [`requests`](Self::requests), but only their paths.
    pub fn paths(&self) -> Vec<String> {
        self.requests().into_iter().map(|request| request.path).collect()
    }
}

/// As a proxy it connects nowhere: it notes the tunnel, and answers what comes through it.
fn serve(stream: impl Read + Write, state: &Mutex<State>) -> io::Result<()> {
    let mut stream = BufReader::new(stream);
    while let Some(request) = Request::read(&mut stream) {
        let is_tunnel = request.head.starts_with("CONNECT");
        let reply = state.lock().unwrap().answer(request);
        if !is_tunnel {
            return reply.send(stream.get_mut());
        }
        stream.get_mut().write_all(b"HTTP/1.1 200 OK\r\n\r\n")?;
    }
    Ok(())
}

impl Request {
    fn read(stream: &mut impl BufRead) -> Option<Self> {
        // The start of a TLS handshake has no line to wait for.
        stream.fill_buf().ok()?.first().filter(|byte| byte.is_ascii_uppercase())?;
        let lines = stream.lines().map_while(Result::ok);
        let head = Vec::from_iter(lines.take_while(|line| !line.is_empty()));
        let path = head.first()?.split(' ').nth(1)?.into();
        let authorization = head.iter().find_map(|line| line.strip_prefix("authorization: "));
        Some(Self { path, authorization: authorization.map(Into::into), head: head.join(" ") })
    }
}

impl State {
    fn answer(&mut self, request: Request) -> Reply {
        self.requests.push(request.clone());
        if let Some((authorization, refusal)) = &self.guard
            && request.authorization.as_ref() != Some(authorization)
        {
            return refusal.clone();
        }
        match self.replies.get_mut(&request.path) {
            Some(replies) if replies.len() > 1 => replies.remove(0),
            Some(replies) => replies[0].clone(),
            None => self.file(&request.path).unwrap_or(Reply::status(404)),
        }
    }

    fn file(&mut self, path: &str) -> Option<Reply> {
        let path = path.split('?').next()?.trim_start_matches('/');
        let reply = Reply::bytes(fs::read(self.folder.as_ref()?.join(path)).ok()?);
        if self.cuts > 0 && path.ends_with(".tar.gz") {
            self.cuts -= 1;
            return Some(reply.cut_short());
        }
        Some(reply)
    }
}
