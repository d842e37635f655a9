use std::collections::HashMap;
use std::ops::Deref;
use std::sync::Mutex;

use rcgen::CertificateParams;
use serde_json::{Value, json};

use super::{Reply, Server};
use crate::Nupkg;

/// A [`Server`] that is a NuGet V3 feed.
pub struct Feed {
    server: Server,
    /// The pages of each id's registration.
    pages: Mutex<HashMap<String, Vec<Value>>>,
}

impl Feed {
    /// A feed over plain HTTP.
    pub fn new(packages: &[Nupkg]) -> Self {
        Self::at(Server::plain(), packages)
    }

    /// A feed over TLS, and its self-signed certificate as PEM.
    pub fn secure(packages: &[Nupkg]) -> (Self, String) {
        Self::secure_as(packages, CertificateParams::new(["127.0.0.1".into()]).unwrap())
    }

    /// Like [`secure`](Self::secure), with a certificate of the caller's design.
    pub fn secure_as(packages: &[Nupkg], params: CertificateParams) -> (Self, String) {
        let (server, certificate) = Server::secure(params);
        (Self::at(server, packages), certificate)
    }

    /// Makes a feed of `server`.
    pub fn at(server: Server, packages: &[Nupkg]) -> Self {
        let feed = Self { server, pages: Mutex::default() };
        feed.offer(&[
            ("PackageBaseAddress/3.0.0", "/flat"),
            ("RegistrationsBaseUrl/3.6.0", "/reg/"),
        ]);
        packages.iter().for_each(|it| feed.publish(&it.id, &it.version, it.bytes(), true));
        feed
    }

    /// The URL of the service index.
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

        let mut pages = self.pages.lock().unwrap();
        let pages = pages.entry(id.clone()).or_default();
        pages.push(if pages.is_empty() { leaves } else { json!({ "@id": self.url(&page) }) });
        let index = Reply::gzip(json!({ "items": pages }).to_string().as_bytes());
        self.on(&format!("/reg/{id}/index.json"), [index]);
    }

    /// The file names of the packages that were requested since the last call.
    pub fn downloads(&self) -> Vec<String> {
        let name = |path: String| path.rsplit('/').next().unwrap().to_owned();
        self.paths().into_iter().map(name).filter(|name| name.ends_with(".nupkg")).collect()
    }
}

impl Deref for Feed {
    type Target = Server;

    fn deref(&self) -> &Server {
        &self.server
    }
}
