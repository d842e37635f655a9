//! A company's own certificate authority.

use rcgen::{
    BasicConstraints, Certificate, CertificateParams, DistinguishedName, DnType, IsCa, Issuer,
    KeyPair,
};
use testapps::server::Server;

pub struct Authority {
    pub certificate: Certificate,
    issuer: Issuer<'static, KeyPair>,
}

/// The design of a certificate with this subject, for these hosts.
pub fn design(subject: &str, hosts: &[&str]) -> CertificateParams {
    let hosts = Vec::from_iter(hosts.iter().map(|host| host.to_string()));
    let mut params = CertificateParams::new(hosts).unwrap();
    params.distinguished_name = DistinguishedName::new();
    params.distinguished_name.push(DnType::CommonName, subject);
    params
}

pub fn for_loopback() -> CertificateParams {
    design("Feed", &["127.0.0.1"])
}

impl Authority {
    /// A root, or else an intermediate below `parent`.
    pub fn new(name: &str, parent: Option<&Authority>) -> Self {
        let (mut params, key) = (design(name, &[]), KeyPair::generate().unwrap());
        params.is_ca = IsCa::Ca(BasicConstraints::Unconstrained);
        let certificate = match parent {
            Some(parent) => params.signed_by(&key, &parent.issuer),
            None => params.self_signed(&key),
        };
        Self { certificate: certificate.unwrap(), issuer: Issuer::new(params, key) }
    }

    /// A server with a certificate from this authority, which it sends with those of `others`.
    pub fn server(&self, params: CertificateParams, others: &[&Authority]) -> Server {
        let key = KeyPair::generate().unwrap();
        let own = params.signed_by(&key, &self.issuer).unwrap();
        let chain = [&own].into_iter().chain(others.iter().map(|other| &other.certificate));
        Server::with_chain(&Vec::from_iter(chain), &key)
    }

    pub fn pem(&self) -> String {
        self.certificate.pem()
    }
}
