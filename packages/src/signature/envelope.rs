//! CMS SignedData (RFC 5652), which holds both a package's signature and its timestamps.

use std::time::Duration;

use cms::content_info::ContentInfo;
use cms::signed_data::{EncapsulatedContentInfo, SignerIdentifier};
use der::asn1::{ObjectIdentifier as Oid, OctetString, SetOfVec};
use der::{Any, DateTime, Decode, Encode, Sequence, Tag, Tagged};
use ring::{digest, signature};
use x509_cert::Certificate;
use x509_cert::attr::Attribute;
use x509_cert::ext::pkix::SubjectKeyIdentifier;
use x509_cert::spki::AlgorithmIdentifierOwned;

use super::error::Refusal;

const RSA: Oid = Oid::new_unwrap("1.2.840.113549.1.1.1");
const RSA_PSS: Oid = Oid::new_unwrap("1.2.840.113549.1.1.10");
const MESSAGE_DIGEST: Oid = Oid::new_unwrap("1.2.840.113549.1.9.4");
const COUNTERSIGNATURE: Oid = Oid::new_unwrap("1.2.840.113549.1.9.6");
const TIMESTAMP: Oid = Oid::new_unwrap("1.2.840.113549.1.9.16.2.14");
const COMMITMENT_TYPE: Oid = Oid::new_unwrap("1.2.840.113549.1.9.16.2.16");
const PROOF_OF_ORIGIN: Oid = Oid::new_unwrap("1.2.840.113549.1.9.16.6.1");
const PROOF_OF_RECEIPT: Oid = Oid::new_unwrap("1.2.840.113549.1.9.16.6.2");
const PACKAGE_OWNERS: Oid = Oid::new_unwrap("1.3.6.1.4.1.311.84.2.1.1.2");

/// A hash function that NuGet allows, and RSA with it.
pub(super) struct Algorithm {
    pub(super) name: &'static str,
    pub(super) oid: Oid,
    pub(super) digest: &'static digest::Algorithm,
    rsa: &'static signature::RsaParameters,
}

pub(super) static ALGORITHMS: [Algorithm; 3] = [
    Algorithm {
        name: "SHA256",
        oid: Oid::new_unwrap("2.16.840.1.101.3.4.2.1"),
        digest: &digest::SHA256,
        rsa: &signature::RSA_PKCS1_2048_8192_SHA256,
    },
    Algorithm {
        name: "SHA384",
        oid: Oid::new_unwrap("2.16.840.1.101.3.4.2.2"),
        digest: &digest::SHA384,
        rsa: &signature::RSA_PKCS1_2048_8192_SHA384,
    },
    Algorithm {
        name: "SHA512",
        oid: Oid::new_unwrap("2.16.840.1.101.3.4.2.3"),
        digest: &digest::SHA512,
        rsa: &signature::RSA_PKCS1_2048_8192_SHA512,
    },
];

impl Algorithm {
    pub(super) fn of(oid: Oid) -> Result<&'static Self, Refusal> {
        let known = ALGORITHMS.iter().find(|algorithm| algorithm.oid == oid);
        known.ok_or_else(|| Refusal::Algorithm(oid.to_string()))
    }

    pub(super) fn hash(&self, bytes: &[u8]) -> Vec<u8> {
        digest::digest(self.digest, bytes).as_ref().into()
    }
}

/// `cms` has this type and the next, but sorts their sets and refuses repeats. The gallery lists
/// certificates twice, and a signature is of its attributes in the order that they came in.
#[derive(Sequence)]
pub(super) struct Envelope {
    version: u8,
    digest_algorithms: Any,
    content: EncapsulatedContentInfo,
    #[asn1(context_specific = "0", tag_mode = "IMPLICIT", optional = "true")]
    certificates: Option<Vec<Any>>,
    #[asn1(context_specific = "1", tag_mode = "IMPLICIT", optional = "true")]
    revocations: Option<Vec<Any>>,
    signers: SetOfVec<Any>,
}

#[derive(Sequence)]
struct SignerInfo {
    version: u8,
    signer: SignerIdentifier,
    digest: AlgorithmIdentifierOwned,
    #[asn1(context_specific = "0", tag_mode = "IMPLICIT", optional = "true")]
    signed: Option<Vec<Attribute>>,
    scheme: AlgorithmIdentifierOwned,
    signature: OctetString,
    #[asn1(context_specific = "1", tag_mode = "IMPLICIT", optional = "true")]
    unsigned: Option<Vec<Attribute>>,
}

#[derive(Sequence)]
struct Imprint {
    algorithm: AlgorithmIdentifierOwned,
    hash: OctetString,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Author,
    Repository,
}

/// The certificate whose key made a signature.
pub(super) struct Credential {
    pub(super) der: Vec<u8>,
    pub(super) certificate: Certificate,
    /// All that came with it, from which its chain may be built.
    pub(super) bundle: Vec<Vec<u8>>,
}

/// Someone whose signature holds.
pub(super) struct Signer {
    pub(super) role: Option<Role>,
    pub(super) credential: Credential,
    /// The accounts that a repository had the package from.
    pub(super) owners: Vec<String>,
    pub(super) timestamp: Option<Timestamp>,
}

/// An authority's word that a signature existed at a time (RFC 3161).
pub(super) struct Timestamp {
    /// Since the Unix epoch.
    pub(super) time: Duration,
    pub(super) authority: Credential,
}

impl Envelope {
    pub(super) fn parse(bytes: &[u8]) -> Result<Self, Refusal> {
        Ok(ContentInfo::from_der(bytes)?.content.decode_as()?)
    }

    pub(super) fn content(&self) -> &[u8] {
        self.content.econtent.as_ref().map_or(&[], Any::value)
    }

    /// The primary signer, and then those who countersigned.
    pub(super) fn signers(&self) -> Result<Vec<Signer>, Refusal> {
        let primary = &self.primary()?;
        let mut signers = vec![self.signer(primary, self.content())?];
        for other in values(&primary.unsigned, COUNTERSIGNATURE) {
            signers.push(self.signer(&other.decode_as()?, primary.signature.as_bytes())?);
        }
        Ok(signers)
    }

    fn primary(&self) -> Result<SignerInfo, Refusal> {
        match self.signers.as_slice() {
            [primary] => Ok(primary.decode_as()?),
            all => Err(Refusal::malformed(format!("it has {} primary signers", all.len()))),
        }
    }

    fn signer(&self, info: &SignerInfo, message: &[u8]) -> Result<Signer, Refusal> {
        let credential = self.verify(info, message)?;
        let commitment = values(&info.signed, COMMITMENT_TYPE).next();
        let commitment = commitment.map(Any::decode_as::<Vec<Any>>).transpose()?;
        let role = match commitment.iter().flatten().next().map(Any::decode_as).transpose()? {
            Some(PROOF_OF_ORIGIN) => Some(Role::Author),
            Some(PROOF_OF_RECEIPT) => Some(Role::Repository),
            _ => None,
        };
        let owners = values(&info.signed, PACKAGE_OWNERS).next();
        let owners = owners.map(Any::decode_as).transpose()?.unwrap_or_default();
        let token = values(&info.unsigned, TIMESTAMP).next();
        let timestamp = match token.map(|token| timestamp(token, info.signature.as_bytes())) {
            Some(Err(Refusal::Forged)) => return Err(Refusal::Forged),
            // Authorities vary, and some used SHA-1. What cannot be read proves nothing either way.
            timestamp => timestamp.and_then(Result::ok),
        };
        Ok(Signer { role, credential, owners, timestamp })
    }

    /// Checks that `info` signs `message`, and tells with which certificate.
    fn verify(&self, info: &SignerInfo, message: &[u8]) -> Result<Credential, Refusal> {
        let algorithm = Algorithm::of(info.digest.oid)?;
        let credential = self.credential(&info.signer)?;
        let key = &credential.certificate.tbs_certificate.subject_public_key_info;
        let bytes = key.subject_public_key.raw_bytes();
        if key.algorithm.oid != RSA || info.scheme.oid == RSA_PSS {
            return Err(Refusal::Algorithm(info.scheme.oid.to_string()));
        } else if bytes.len() * 8 < 2048 {
            return Err(Refusal::Algorithm("RSA with fewer than 2048 bits".into()));
        }
        let key = signature::UnparsedPublicKey::new(algorithm.rsa, bytes);
        let attributes = Any::new(
            Tag::Set,
            Any::encode_from(info.signed.as_ref().ok_or(Refusal::Forged)?)?.value(),
        )?;
        let stated = values(&info.signed, MESSAGE_DIGEST).next().map(Any::value);
        let holds = stated == Some(&algorithm.hash(message))
            && key.verify(&attributes.to_der()?, info.signature.as_bytes()).is_ok();
        if holds { Ok(credential) } else { Err(Refusal::Forged) }
    }

    fn credential(&self, signer: &SignerIdentifier) -> Result<Credential, Refusal> {
        let is_signers = |Certificate { tbs_certificate: it, .. }: &Certificate| match signer {
            SignerIdentifier::IssuerAndSerialNumber(name) => {
                it.issuer == name.issuer && it.serial_number == name.serial_number
            }
            SignerIdentifier::SubjectKeyIdentifier(key) => {
                matches!(it.get::<SubjectKeyIdentifier>(), Ok(Some((_, own))) if own == *key)
            }
        };
        let bundle = self.certificates.iter().flatten().map(Encode::to_der);
        let bundle = bundle.collect::<der::Result<Vec<_>>>()?;
        let found = bundle.iter().find_map(|der| {
            Some((Certificate::from_der(der).ok().filter(is_signers)?, der.clone()))
        });
        let absent = || Refusal::malformed("it lacks its signer's certificate");
        let (certificate, der) = found.ok_or_else(absent)?;
        Ok(Credential { der, certificate, bundle })
    }
}

fn timestamp(token: &Any, signature: &[u8]) -> Result<Timestamp, Refusal> {
    let envelope = Envelope::parse(&token.to_der()?)?;
    let authority = envelope.verify(&envelope.primary()?, envelope.content())?;
    let [_version, _policy, imprint, _serial, time, ..] =
        &Vec::<Any>::from_der(envelope.content())?[..]
    else {
        return Err(Refusal::malformed("its timestamp is cut short"));
    };
    let Imprint { algorithm, hash } = imprint.decode_as()?;
    if Algorithm::of(algorithm.oid)?.hash(signature) != hash.as_bytes() {
        return Err(Refusal::Forged);
    }
    // `der` takes no fraction of a second, which an authority may add.
    let seconds = [time.value().get(..14).unwrap_or_default(), b"Z"].concat();
    time.tag().assert_eq(Tag::GeneralizedTime)?;
    let time: DateTime = Any::new(time.tag(), seconds)?.decode_as()?;
    Ok(Timestamp { time: time.unix_duration(), authority })
}

fn values(attributes: &Option<Vec<Attribute>>, oid: Oid) -> impl Iterator<Item = &Any> {
    let all = attributes.iter().flatten();
    all.filter(move |attribute| attribute.oid == oid).flat_map(|attribute| attribute.values.iter())
}
