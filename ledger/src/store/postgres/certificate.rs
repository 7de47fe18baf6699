//! Whether a server's certificate is to be believed.
//!
//! rustls judges every chain that it can. PostgreSQL's manual makes three things that it cannot: a
//! certificate of version 1, one that is its own authority, and one that names its host only in
//! its subject. Each is accepted here in its plainest form, and otherwise refused with the remedy.

use std::sync::Arc;

use rustls::client::WebPkiServerVerifier;
use rustls::client::danger::{HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier};
use rustls::crypto::{self, CryptoProvider, WebPkiSupportedAlgorithms};
use rustls::pki_types::{
    CertificateDer, CertificateRevocationListDer, ServerName, SignatureVerificationAlgorithm,
    UnixTime,
};
use rustls::{CertificateError, DigitallySignedStruct, RootCertStore, SignatureScheme};
use x509_cert::der::asn1::AnyRef;
use x509_cert::der::oid::db::rfc4519::COMMON_NAME;
use x509_cert::der::{Decode, Encode};
use x509_cert::ext::pkix::name::GeneralName;
use x509_cert::ext::pkix::{BasicConstraints, NameConstraints, SubjectAltName};
use x509_cert::spki::AlgorithmIdentifierOwned;
use x509_cert::{Certificate, Version};

use super::parameters::named;
use crate::{Error, Result};

type Verdict<T> = Result<T, rustls::Error>;
type Algorithms = [&'static dyn SignatureVerificationAlgorithm];

const REISSUE: &str = "have it issued again by an authority, as version 3: add `-extfile FILE` to \
    `openssl x509 -req`, where FILE holds subjectAltName=DNS:HOST";

#[derive(Debug)]
pub(super) struct Trust {
    roots: Vec<CertificateDer<'static>>,
    /// `None` if no root can be used.
    chains: Option<Arc<WebPkiServerVerifier>>,
    has_revocations: bool,
    /// Whether the roots are the system's, whose certificates need no allowances.
    is_public: bool,
    check_name: bool,
}

impl Trust {
    pub fn new(
        roots: Vec<CertificateDer<'static>>,
        revocations: Vec<CertificateRevocationListDer<'static>>,
        is_public: bool,
        check_name: bool,
        provider: &Arc<CryptoProvider>,
    ) -> Result<Self> {
        let (mut store, has_revocations) = (RootCertStore::empty(), !revocations.is_empty());
        store.add_parsable_certificates(roots.iter().cloned());
        let chains = (!store.is_empty()).then(|| {
            WebPkiServerVerifier::builder_with_provider(store.into(), Arc::clone(provider))
                .with_crls(revocations)
                .enforce_revocation_expiration()
                .build()
        });
        let chains = chains.transpose().map_err(|error| {
            Error::Refused(format!(
                "a revocation list from {}, sslcrldir or root.crl cannot be used ({error}). It must \
                 be of version 2, which `openssl ca -gencrl` makes when crlnumber is set",
                named("sslcrl")
            ))
        })?;
        Ok(Self { roots, chains, has_revocations, is_public, check_name })
    }

    /// Passes a certificate that is itself a root, or is of version 1 and signed by one.
    fn verify_directly(
        &self,
        shown: &CertificateDer<'_>,
        parsed: &Certificate,
        now: UnixTime,
        all: &Algorithms,
    ) -> Verdict<()> {
        if self.has_revocations {
            return Err(rustls::Error::General(format!(
                "sslcrl cannot be checked for a certificate that is self-signed or of version 1; {REISSUE}"
            )));
        }
        require_current(parsed, now)?;
        if self.roots.contains(shown) {
            return Ok(());
        }
        let mut roots = self.roots.iter().filter_map(|root| Certificate::from_der(root).ok());
        match roots.find(|root| may_issue(root) && has_signed(root, parsed, all) == Some(true)) {
            Some(root) => require_current(&root, now),
            None => Err(rustls::Error::General(format!(
                "the server's certificate is of version 1, and no authority in sslrootcert signed \
                 it directly. Add the one that did to that file, or {REISSUE}"
            ))),
        }
    }
}

fn require_current(certificate: &Certificate, now: UnixTime) -> Verdict<()> {
    let validity = &certificate.tbs_certificate.validity;
    let [from, to] =
        [validity.not_before, validity.not_after].map(|it| it.to_unix_duration().as_secs());
    match now.as_secs() {
        now if now < from => Err(CertificateError::NotValidYet.into()),
        now if now > to => Err(CertificateError::Expired.into()),
        _ => Ok(()),
    }
}

/// Limits on the names that an authority may vouch for, which only rustls applies.
fn is_constrained(authority: &Certificate) -> bool {
    !matches!(authority.tbs_certificate.get::<NameConstraints>(), Ok(None))
}

fn may_issue(root: &Certificate) -> bool {
    let root_fields = &root.tbs_certificate;
    let is_authority = match root_fields.get::<BasicConstraints>() {
        Ok(Some((_, constraints))) => constraints.ca,
        _ => root_fields.version == Version::V1 && root_fields.issuer == root_fields.subject,
    };
    is_authority && !is_constrained(root)
}

/// An algorithm as rustls names it: its encoding, less the outer tag and length.
fn identifier(algorithm: &AlgorithmIdentifierOwned) -> Option<Vec<u8>> {
    Some(AnyRef::from_der(&algorithm.to_der().ok()?).ok()?.value().into())
}

fn verifies<'a>(
    signer: &Certificate,
    mut algorithms: impl Iterator<Item = &'a &'static dyn SignatureVerificationAlgorithm>,
    message: &[u8],
    signature: &[u8],
) -> Option<bool> {
    let key = &signer.tbs_certificate.subject_public_key_info;
    let (kind, bytes) = (identifier(&key.algorithm)?, key.subject_public_key.as_bytes()?);
    let algorithm = algorithms.find(|it| *it.public_key_alg_id() == kind)?;
    Some(algorithm.verify_signature(bytes, message, signature).is_ok())
}

fn has_signed(root: &Certificate, leaf: &Certificate, all: &Algorithms) -> Option<bool> {
    let kind = identifier(&leaf.signature_algorithm)?;
    let algorithms = all.iter().filter(|it| *it.signature_alg_id() == kind);
    let (message, signature) = (leaf.tbs_certificate.to_der().ok()?, leaf.signature.as_bytes()?);
    let is_issuer = root.tbs_certificate.subject == leaf.tbs_certificate.issuer;
    Some(is_issuer && verifies(root, algorithms, &message, signature)?)
}

/// libpq's rule: the alternative names, and the subject's own only if none is of the host's kind.
fn names_host(certificate: &Certificate, host: &ServerName<'_>) -> bool {
    let (fields, text) = (&certificate.tbs_certificate, host.to_str());
    let matches = |name: &[u8]| match (name.strip_prefix(b"*."), text.split_once('.')) {
        (Some(domain), Some((_, rest))) => domain.eq_ignore_ascii_case(rest.as_bytes()),
        _ => name.eq_ignore_ascii_case(text.as_bytes()),
    };
    let address = match host {
        ServerName::IpAddress(rustls::pki_types::IpAddr::V4(it)) => Some(&it.as_ref()[..]),
        ServerName::IpAddress(rustls::pki_types::IpAddr::V6(it)) => Some(&it.as_ref()[..]),
        _ => None,
    };
    let Ok(alternatives) = fields.get::<SubjectAltName>() else { return false };
    let mut has_own_kind = false;
    for alternative in alternatives.iter().flat_map(|(_, names)| &names.0) {
        match alternative {
            GeneralName::DnsName(name) if matches(name.as_bytes()) => return true,
            GeneralName::IpAddress(it) if Some(it.as_bytes()) == address => return true,
            GeneralName::DnsName(_) => has_own_kind |= address.is_none(),
            GeneralName::IpAddress(_) => has_own_kind |= address.is_some(),
            _ => {}
        }
    }
    let mut parts = fields.subject.0.iter().flat_map(|part| part.0.iter());
    !has_own_kind
        && parts.find(|it| it.oid == COMMON_NAME).is_some_and(|it| matches(it.value.value()))
}

fn version_one(certificate: &CertificateDer<'_>) -> Option<Certificate> {
    Certificate::from_der(certificate).ok().filter(|it| it.tbs_certificate.version == Version::V1)
}

#[derive(Debug)]
pub(super) struct Verifier {
    /// `None` accepts any server.
    pub trust: Option<Trust>,
    pub algorithms: WebPkiSupportedAlgorithms,
}

impl ServerCertVerifier for Verifier {
    fn verify_server_cert(
        &self,
        shown: &CertificateDer<'_>,
        intermediates: &[CertificateDer<'_>],
        host: &ServerName<'_>,
        ocsp: &[u8],
        now: UnixTime,
    ) -> Verdict<ServerCertVerified> {
        use CertificateError::{NotValidForName, NotValidForNameContext};
        let Some(trust) = &self.trust else { return Ok(ServerCertVerified::assertion()) };
        let chains = trust.chains.as_ref().ok_or(CertificateError::UnknownIssuer)?;
        let error = match chains.verify_server_cert(shown, intermediates, host, ocsp, now) {
            Err(error) if !trust.is_public => error,
            verdict => return verdict,
        };
        let parsed = Certificate::from_der(shown).ok();
        // The name is checked last, so with this error the chain is sound.
        let only_name = matches!(
            error,
            rustls::Error::InvalidCertificate(NotValidForName | NotValidForNameContext { .. })
        );
        let is_plain = |it: &Certificate| {
            let fields = &it.tbs_certificate;
            fields.version == Version::V1
                || fields.issuer == fields.subject && trust.roots.contains(shown)
        };
        let may_name_itself = match &parsed {
            _ if only_name => !intermediates.iter().chain(&trust.roots).any(|it| {
                Certificate::from_der(it).is_ok_and(|authority| is_constrained(&authority))
            }),
            Some(parsed) if is_plain(parsed) => {
                trust.verify_directly(shown, parsed, now, self.algorithms.all)?;
                true
            }
            _ => return Err(error),
        };
        if !trust.check_name || may_name_itself && parsed.is_some_and(|it| names_host(&it, host)) {
            return Ok(ServerCertVerified::assertion());
        }
        Err(rustls::Error::General(format!(
            "the server's certificate does not name {}; connect by the name that it has, or have it \
             issued again with this one as a subjectAltName",
            host.to_str()
        )))
    }

    fn verify_tls12_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signed: &DigitallySignedStruct,
    ) -> Verdict<HandshakeSignatureValid> {
        let Some(signer) = version_one(certificate) else {
            return crypto::verify_tls12_signature(message, certificate, signed, &self.algorithms);
        };
        let of_scheme = self.algorithms.mapping.iter().filter(|it| it.0 == signed.scheme);
        match verifies(&signer, of_scheme.flat_map(|it| it.1), message, signed.signature()) {
            Some(true) => Ok(HandshakeSignatureValid::assertion()),
            _ => Err(CertificateError::BadSignature.into()),
        }
    }

    fn verify_tls13_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signed: &DigitallySignedStruct,
    ) -> Verdict<HandshakeSignatureValid> {
        let Some(signer) = version_one(certificate) else {
            return crypto::verify_tls13_signature(message, certificate, signed, &self.algorithms);
        };
        let key = signer.tbs_certificate.subject_public_key_info.to_der();
        let key = key.map_err(|_| CertificateError::BadEncoding)?.into();
        crypto::verify_tls13_signature_with_raw_key(message, &key, signed, &self.algorithms)
    }

    fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
        self.algorithms.supported_schemes()
    }
}
