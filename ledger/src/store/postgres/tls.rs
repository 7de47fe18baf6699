//! TLS, set up as each of libpq's parameters says.

use std::convert::Infallible;
use std::fmt::Display;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use rustls::crypto::{self, CryptoProvider};
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, CertificateRevocationListDer, PrivateKeyDer};
use rustls::sign::{CertifiedKey, SingleCertAndKey};
use rustls::{ClientConfig, version};
use tokio_postgres::Socket;
use tokio_postgres::tls::{MakeTlsConnect, TlsConnect};
use tokio_postgres_rustls::MakeRustlsConnect;

use super::certificate::{Trust, Verifier};
use super::parameters::named;
use super::target::{Server, SslMode, Target};
use crate::durable::{names_in, read_at_most};
use crate::{Error, Result};

/// A large authority's revocation list runs to tens of megabytes.
const MAX_FILE_BYTES: u64 = 256 << 20;

type Handshake = <MakeRustlsConnect as MakeTlsConnect<Socket>>::TlsConnect;

/// Starts TLS, and remembers whether it did: `prefer` tries again without it only then.
#[derive(Clone)]
pub(super) struct Connector<T = MakeRustlsConnect> {
    inner: T,
    pub was_used: Arc<AtomicBool>,
}

impl MakeTlsConnect<Socket> for Connector {
    type Stream = <Handshake as TlsConnect<Socket>>::Stream;
    type TlsConnect = Connector<Handshake>;
    type Error = Infallible;

    fn make_tls_connect(&mut self, host: &str) -> Result<Self::TlsConnect, Infallible> {
        let inner = MakeTlsConnect::<Socket>::make_tls_connect(&mut self.inner, host)?;
        Ok(Connector { inner, was_used: Arc::clone(&self.was_used) })
    }
}

impl<T: TlsConnect<Socket>> TlsConnect<Socket> for Connector<T> {
    type Stream = T::Stream;
    type Error = T::Error;
    type Future = T::Future;

    fn connect(self, stream: Socket) -> T::Future {
        self.was_used.store(true, Ordering::Relaxed);
        self.inner.connect(stream)
    }
}

impl Connector {
    pub fn new(target: &Target) -> Result<Self> {
        #[allow(deprecated, reason = "ring lacks post-quantum key exchange, but builds anywhere")]
        let provider = Arc::new(crypto::ring::default_provider());
        let is_needed =
            target.ssl_mode != SslMode::Disable && !target.servers.iter().all(Server::is_socket);
        let trust = if is_needed { trust(target, &provider)? } else { None };
        let identity = if is_needed { identity(target, &provider)? } else { None };
        let (least, most) = ("ssl_min_protocol_version", "ssl_max_protocol_version");
        let mut versions = Vec::new();
        versions.extend((target.parameter(most) != Some("TLSv1.2")).then_some(&version::TLS13));
        versions.extend((target.parameter(least) != Some("TLSv1.3")).then_some(&version::TLS12));
        let verifier = Verifier { trust, algorithms: provider.signature_verification_algorithms };
        let builder = ClientConfig::builder_with_provider(provider)
            .with_protocol_versions(&versions)
            .map_err(|_| Error::Refused(format!("{} is above {}", named(least), named(most))))?
            .dangerous()
            .with_custom_certificate_verifier(Arc::new(verifier));
        let mut config = match identity {
            Some(own) => builder.with_client_cert_resolver(Arc::new(SingleCertAndKey::from(own))),
            None => builder.with_no_client_auth(),
        };
        config.enable_sni = target.parameter("sslsni") != Some("0");
        Ok(Self { inner: MakeRustlsConnect::new(config), was_used: Arc::default() })
    }
}

/// `None` accepts any server: the connection is encrypted, and no more.
fn trust(target: &Target, provider: &Arc<CryptoProvider>) -> Result<Option<Trust>> {
    let must_verify = matches!(target.ssl_mode, SslMode::VerifyCa | SslMode::VerifyFull);
    let (roots, is_public) = match target.file("sslrootcert", ".postgresql/root.crt") {
        Some(path) if path != Path::new("system") => (read_all("sslrootcert", &path)?, false),
        _ if must_verify => (rustls_native_certs::load_native_certs().certs, true),
        _ => {
            let list =
                ["sslcrl", "sslcrldir"].into_iter().find(|it| target.parameter(it).is_some());
            return list.map_or(Ok(None), |name| {
                Err(Error::Refused(format!(
                    "{} is set, but the server's certificate is not being checked; give \
                     sslrootcert and sslmode=verify-full too",
                    named(name)
                )))
            });
        }
    };
    let check_name = target.ssl_mode == SslMode::VerifyFull || is_public;
    Trust::new(roots, revocation_lists(target)?, is_public, check_name, provider).map(Some)
}

fn revocation_lists(target: &Target) -> Result<Vec<CertificateRevocationListDer<'static>>> {
    let Some(folder) = target.parameter("sslcrldir").map(Path::new) else {
        let file = target.file("sslcrl", ".postgresql/root.crl");
        return file.map_or(Ok(Vec::new()), |path| read_all("sslcrl", &path));
    };
    // `openssl rehash` names each list for its issuer: 5ed36f99.r0
    let is_list = |name: &String| {
        name.rsplit_once(".r").is_some_and(|(_, place)| place.parse::<u32>().is_ok())
    };
    let names = names_in(folder).map_err(|error| unusable("sslcrldir", folder, error))?;
    let mut lists = Vec::new();
    for name in names.into_iter().filter(is_list) {
        lists.extend(read_all("sslcrldir", &folder.join(name))?);
    }
    if lists.is_empty() {
        return Err(unusable("sslcrldir", folder, "it holds no list; run `openssl rehash` on it"));
    }
    if let Some(file) = target.parameter("sslcrl") {
        lists.extend(read_all("sslcrl", Path::new(file))?);
    }
    Ok(lists)
}

/// The client's own certificate and key.
fn identity(target: &Target, provider: &CryptoProvider) -> Result<Option<CertifiedKey>> {
    let certificate = target.file("sslcert", ".postgresql/postgresql.crt");
    let Some(certificate) =
        certificate.filter(|_| target.parameter("sslcertmode") != Some("disable"))
    else {
        return Ok(None);
    };
    let path: PathBuf = target
        .file("sslkey", ".postgresql/postgresql.key")
        .ok_or_else(|| unusable("sslcert", &certificate, "it has no key; give sslkey"))?;
    let bytes = read("sslkey", &path)?;
    let key = PrivateKeyDer::from_pem_slice(&bytes).ok().or_else(|| bytes.try_into().ok());
    let key = key.and_then(|key| provider.key_provider.load_private_key(key).ok());
    let remedy =
        "it holds no unencrypted key of a supported kind; `openssl pkey` takes a passphrase off";
    let key = key.ok_or_else(|| unusable("sslkey", &path, remedy))?;
    // Built directly, since rustls would refuse to look at a certificate of version 1.
    Ok(Some(CertifiedKey::new(read_all::<CertificateDer<'_>>("sslcert", &certificate)?, key)))
}

fn unusable(parameter: &str, path: &Path, cause: impl Display) -> Error {
    let (path, parameter) = (path.display(), named(parameter));
    Error::Refused(format!("{path} cannot be used for TLS as {parameter}: {cause}"))
}

fn read(parameter: &str, path: &Path) -> Result<Vec<u8>> {
    match read_at_most(path, MAX_FILE_BYTES) {
        Ok(bytes) if bytes.len() as u64 > MAX_FILE_BYTES => {
            Err(unusable(parameter, path, "it is larger than 256 MiB"))
        }
        other => other.map_err(|error| unusable(parameter, path, error)),
    }
}

/// Each PEM section of the right kind, or the whole file if it is DER.
fn read_all<T: PemObject + From<Vec<u8>>>(parameter: &str, path: &Path) -> Result<Vec<T>> {
    let bytes = read(parameter, path)?;
    match T::pem_slice_iter(&bytes).collect::<Result<Vec<_>, _>>() {
        Ok(found) if !found.is_empty() => Ok(found),
        Ok(_) if matches!(bytes[..], [0x30, 0x81..=0x84, ..]) => Ok(vec![bytes.into()]),
        Ok(_) => Err(unusable(parameter, path, "it holds nothing of that kind")),
        Err(error) => Err(unusable(parameter, path, error)),
    }
}
