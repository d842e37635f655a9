use std::collections::BTreeMap;
use std::io::{self, Write};

use flate2::Compression;
use flate2::write::GzEncoder;
use serde_json::Value;

/// What a [`Server`](super::Server) answers.
#[derive(Clone)]
pub struct Reply {
    status: u16,
    headers: BTreeMap<&'static str, String>,
    body: Vec<u8>,
}

impl Reply {
    /// A reply with no body.
    pub fn status(status: u16) -> Self {
        Self { status, ..Self::bytes(Vec::new()) }
    }

    /// A 200 with this body.
    pub fn bytes(body: Vec<u8>) -> Self {
        Self { status: 200, headers: [("Content-Length", body.len().to_string())].into(), body }
    }

    /// A 200 with this document.
    pub fn json(value: Value) -> Self {
        Self::bytes(value.to_string().into())
    }

    /// A 200 whose body is compressed for the journey.
    pub fn gzip(body: &[u8]) -> Self {
        let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
        encoder.write_all(body).unwrap();
        Self::bytes(encoder.finish().unwrap()).header("Content-Encoding", "gzip")
    }

    /// A redirect of this status.
    pub fn redirect(status: u16, to: &str) -> Self {
        Self::status(status).header("Location", to)
    }

    /// Adds or replaces a header.
    pub fn header(mut self, name: &'static str, value: &str) -> Self {
        self.headers.insert(name, value.into());
        self
    }

    /// Promises the whole body, and sends half.
    pub fn cut_short(mut self) -> Self {
        self.body.truncate(self.body.len() / 2);
        self
    }

    pub(super) fn send(&self, output: &mut impl Write) -> io::Result<()> {
        let mut head = format!("HTTP/1.1 {} X\r\nConnection: close\r\n", self.status);
        for (name, value) in &self.headers {
            head += &format!("{name}: {value}\r\n");
        }
        output.write_all((head + "\r\n").as_bytes())?;
        output.write_all(&self.body)?;
        output.flush()
    }
}
