//! Signs packages as authors and repositories do. The SDK can make only an author's signature.

use std::io::{Seek, Write};

use base64::prelude::{BASE64_STANDARD, Engine};
use rcgen::{CertificateParams, DistinguishedName, DnType, KeyPair, SigningKey, date_time_ymd};
use sha2::{Digest, Sha256};
use testapps::Nupkg;
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

/// Made for these tests, because `rcgen` cannot make RSA keys. It protects nothing.
const KEY: &[u8] = include_bytes!("data/throwaway-rsa.der");

pub const SHA256: &str = "2.16.840.1.101.3.4.2.1";
const PKCS: &str = "1.2.840.113549.1";
const SET: u8 = 0x31;

#[derive(Clone)]
pub struct Signer {
    name: &'static str,
    certificate: rcgen::Certificate,
    /// The last number of the commitment type's OID.
    commitment: u8,
    signed_on: Option<&'static str>,
}

impl Signer {
    pub fn author(name: &'static str) -> Self {
        Self::valid_until(name, 2999)
    }

    pub fn repository(name: &'static str) -> Self {
        Self { commitment: 2, ..Self::author(name) }
    }

    /// An author whose self-signed certificate is valid from 2000 to the start of `year`.
    pub fn valid_until(name: &'static str, year: i32) -> Self {
        let mut params = CertificateParams::default();
        params.distinguished_name = DistinguishedName::new();
        params.distinguished_name.push(DnType::CommonName, name);
        params.serial_number = Some(1.into());
        (params.not_before, params.not_after) =
            (date_time_ymd(2000, 1, 1), date_time_ymd(year, 1, 1));
        let certificate = params.self_signed(&key()).unwrap();
        Self { name, certificate, commitment: 1, signed_on: None }
    }

    /// Has its signatures timestamped, at a time such as `20100101000000.5Z`.
    pub fn on(self, time: &'static str) -> Self {
        Self { signed_on: Some(time), ..self }
    }

    pub fn fingerprint(&self) -> String {
        format!("{:x}", Sha256::digest(self.certificate.der()))
    }

    pub fn pem(&self) -> String {
        self.certificate.pem()
    }

    /// A SignerInfo. A repository says that the package is `alice`'s.
    fn info(&self, message: &[u8], countersigner: Option<&Signer>) -> Vec<u8> {
        let commitment = sequence(&[oid(&format!("{PKCS}.9.16.6.{}", self.commitment))]);
        // Not in the order that DER asks for, as with some timestamp authorities.
        let signed = [
            attribute(&format!("{PKCS}.9.4"), der(4, &Sha256::digest(message))),
            attribute(&format!("{PKCS}.9.16.2.16"), commitment),
            attribute("1.3.6.1.4.1.311.84.2.1.1.2", sequence(&[der(12, b"alice")])),
        ];
        let signature = key().sign(&der(SET, &signed.concat())).unwrap();
        let counter = countersigner.map(|it| ("9.6", it.info(&signature, None)));
        let stamp = self.signed_on.map(|time| ("9.16.2.14", timestamp(&signature, time)));
        let unsigned = counter.into_iter().chain(stamp);
        let unsigned = unsigned.flat_map(|(id, value)| attribute(&format!("{PKCS}.{id}"), value));
        let name = sequence(&[oid("2.5.4.3"), der(12, self.name.as_bytes())]);
        sequence(&[
            der(2, &[1]),
            sequence(&[sequence(&[der(SET, &name)]), der(2, &[1])]),
            sequence(&[oid(SHA256)]),
            der(0xa0, &signed.concat()),
            sequence(&[oid(&format!("{PKCS}.1.1"))]),
            der(4, &signature),
            der(0xa1, &Vec::from_iter(unsigned)),
        ])
    }
}

/// The signature file of the first signer, countersigned by the second.
pub fn signature(package: &Nupkg, signers: &[&Signer]) -> Vec<u8> {
    signature_over(&package.bytes(), signers)
}

pub fn signature_over(unsigned: &[u8], signers: &[&Signer]) -> Vec<u8> {
    let hash = BASE64_STANDARD.encode(Sha256::digest(unsigned));
    envelope(format!("Version:1\n\n{SHA256}-Hash:{hash}\n\n").as_bytes(), signers)
}

pub fn attach(package: &Nupkg, signature: &[u8]) -> Vec<u8> {
    with_signature(package.zip(), signature).finish().unwrap().into_inner()
}

pub fn with_signature<W: Write + Seek>(mut zip: ZipWriter<W>, signature: &[u8]) -> ZipWriter<W> {
    let stored = SimpleFileOptions::default().compression_method(CompressionMethod::Stored);
    zip.start_file(".signature.p7s", stored).unwrap();
    zip.write_all(signature).unwrap();
    zip
}

pub fn sign(package: &Nupkg, signers: &[&Signer]) -> Vec<u8> {
    attach(package, &signature(package, signers))
}

fn timestamp(signature: &[u8], time: &str) -> Vec<u8> {
    let imprint = sequence(&[sequence(&[oid(SHA256)]), der(4, &Sha256::digest(signature))]);
    let one = der(2, &[1]);
    let info = sequence(&[one.clone(), oid("1.2.3"), imprint, one, der(24, time.as_bytes())]);
    envelope(&info, &[&Signer::author("Clock")])
}

fn envelope(content: &[u8], signers: &[&Signer]) -> Vec<u8> {
    let certificates = Vec::from_iter(signers.iter().flat_map(|it| it.certificate.der().to_vec()));
    let data = sequence(&[
        der(2, &[1]),
        der(SET, &sequence(&[oid(SHA256)])),
        sequence(&[oid(&format!("{PKCS}.7.1")), der(0xa0, &der(4, content))]),
        der(0xa0, &certificates),
        der(SET, &signers[0].info(content, signers.get(1).copied())),
    ]);
    sequence(&[oid(&format!("{PKCS}.7.2")), der(0xa0, &data)])
}

fn key() -> KeyPair {
    KEY.try_into().unwrap()
}

fn attribute(id: &str, value: Vec<u8>) -> Vec<u8> {
    sequence(&[oid(id), der(SET, &value)])
}

fn sequence(items: &[Vec<u8>]) -> Vec<u8> {
    der(0x30, &items.concat())
}

fn oid(text: &str) -> Vec<u8> {
    der(6, der::oid::ObjectIdentifier::new_unwrap(text).as_bytes())
}

fn der(tag: u8, value: &[u8]) -> Vec<u8> {
    der::Encode::to_der(&der::AnyRef::new(tag.try_into().unwrap(), value).unwrap()).unwrap()
}
