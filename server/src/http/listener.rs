//! Accepts connections, with or without TLS, and bounds how many there are and how long they idle.

use crate::{StartError, Tls, cryptography, log};
use axum::Router;
use hyper::server::conn::http1;
use hyper_util::rt::{TokioIo, TokioTimer};
use hyper_util::service::TowerToHyperService;
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, PrivateKeyDer};
use std::convert::Infallible;
use std::net::SocketAddr;
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;
use tokio::io::{AsyncRead, AsyncWrite};
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::Semaphore;
use tokio_rustls::TlsAcceptor;

/// It leaves room for files within the usual limit of 1,024 descriptors. Others wait their turn.
const MAX_CONNECTIONS: usize = 900;
/// For a handshake, and for the head of the next request.
const IDLE_TIMEOUT: Duration = Duration::from_secs(30);
const RETRY_DELAY: Duration = Duration::from_millis(100);

pub(super) struct Listener {
    socket: TcpListener,
    tls: Option<TlsAcceptor>,
    url: String,
}

impl Listener {
    pub async fn bind(address: SocketAddr, tls: Option<&Tls>) -> Result<Self, StartError> {
        let tls = tls.map(acceptor).transpose()?;
        let refused = |cause| StartError::Listen { address, cause };
        let socket = TcpListener::bind(address).await.map_err(refused)?;
        let scheme = if tls.is_some() { "https" } else { "http" };
        let url = format!("{scheme}://{}", socket.local_addr().map_err(refused)?);
        Ok(Self { socket, tls, url })
    }

    pub fn url(&self) -> &str {
        &self.url
    }

    pub async fn run(self, router: Router) -> Infallible {
        let places = Arc::new(Semaphore::new(MAX_CONNECTIONS));
        loop {
            let place = places.clone().acquire_owned().await;
            match self.socket.accept().await {
                Ok((stream, _)) => {
                    let (tls, router) = (self.tls.clone(), router.clone());
                    tokio::spawn(async move {
                        greet(stream, tls, router).await;
                        drop(place);
                    });
                }
                Err(error) => {
                    log(format_args!("cannot accept a connection: {error}"));
                    tokio::time::sleep(RETRY_DELAY).await;
                }
            }
        }
    }
}

/// A connection that fails is its client's business.
async fn greet(stream: TcpStream, tls: Option<TlsAcceptor>, router: Router) {
    let _ = stream.set_nodelay(true);
    let Some(tls) = tls else { return converse(stream, router).await };
    if let Ok(Ok(stream)) = tokio::time::timeout(IDLE_TIMEOUT, tls.accept(stream)).await {
        converse(stream, router).await;
    }
}

async fn converse(stream: impl AsyncRead + AsyncWrite + Unpin + Send + 'static, router: Router) {
    let mut http = http1::Builder::new();
    http.timer(TokioTimer::new()).header_read_timeout(IDLE_TIMEOUT);
    let _ = http.serve_connection(TokioIo::new(stream), TowerToHyperService::new(router)).await;
}

fn acceptor(tls: &Tls) -> Result<TlsAcceptor, StartError> {
    fn at<E: ToString>(path: &Path) -> impl Fn(E) -> StartError {
        move |cause| StartError::Tls { path: path.into(), cause: cause.to_string() }
    }
    let chain = CertificateDer::pem_file_iter(&tls.chain).and_then(Iterator::collect);
    let chain = chain.map_err(at(&tls.chain))?;
    let key = PrivateKeyDer::from_pem_file(&tls.key).map_err(at(&tls.key))?;
    let config = rustls::ServerConfig::builder_with_provider(cryptography())
        .with_safe_default_protocol_versions()
        .and_then(|config| config.with_no_client_auth().with_single_cert(chain, key));
    Ok(Arc::new(config.map_err(at(&tls.chain))?).into())
}
