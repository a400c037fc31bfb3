//! Tokens, rights and TLS.

use crate::cluster::{Run, Server, Site};
use crate::process::Process;
use std::process::Command;

pub const ADA: &str = "ada-0123456789abcdef";
pub const BOB: &str = "bob-0123456789abcdef";

pub fn serve_with_tokens(site: &Site, options: &str) -> Server {
    site.write("tokens", format!("# The team\nada {ADA} write:*\nbob {BOB} read:team write:bob\n"));
    site.serve(&format!("-j 1 --tokens tokens {options}"))
}

#[test]
fn every_route_but_health_refuses_a_missing_or_wrong_token() {
    let site = Site::new();
    let nats = site.nats();
    let server = serve_with_tokens(&site, &nats.option());
    let (anyone, ada) = (server.api(), server.api().with_token(ADA));
    let strangers = [
        anyone.with_token("0123456789abcdef"),
        anyone.with_token(&ADA[..ADA.len() - 1]),
        anyone.with_token(""),
        anyone.with(&format!("Authorization: Basic {ADA}")),
        server.api(),
    ];
    let (description, mut routes) = (ada.get("/openapi.json").json(), 0);
    for (template, methods) in description["paths"].as_object().unwrap() {
        let path = template.replace("{name}", "team").replace("{position}", "0");
        let path = path.replace("{id}", "{hash}-1").replace("{hash}", &"0".repeat(64));
        for method in methods.as_object().unwrap().keys().filter(|&key| key != "parameters") {
            // What the description promises is there, and answers as it says.
            let response = ada.call(&method.to_uppercase(), &path, &[]);
            assert!(!response.text().contains("no such route"), "{method} {path}");
            let described = &methods[method]["responses"][response.status.to_string()];
            assert!(described.is_object(), "{method} {path}: {}", response.status);
            for stranger in strangers.iter().filter(|_| path != "/health") {
                let response = stranger.call(&method.to_uppercase(), &path, &[]);
                response.assert_refused(401, "unauthorized");
                assert!(response.head.contains("www-authenticate: bearer"));
            }
            routes += 1;
        }
    }
    assert_eq!(routes, 11);
    assert_eq!(anyone.get("/health").status, 200);
    anyone.get("/elsewhere").assert_refused(401, "unauthorized");

    let run = site.prove(&server.url, "verify true");
    assert!(run.code == Some(2) && run.stderr.contains("set CERTES_TOKEN"), "{run:?}");
}

#[test]
fn rights_are_per_workspace_and_the_token_names_the_author() {
    let site = Site::new();
    let server = serve_with_tokens(&site, "");
    let (ada, bob) = (server.api().with_token(ADA), server.api().with_token(BOB));
    let entry = br#"{"author": "eve", "text": "let a = 1"}"#;
    assert_eq!(ada.call("PUT", "/v1/workspaces/team/entries/0", entry).status, 201);
    assert_eq!(bob.get("/v1/workspaces/team/entries").json()["entries"][0]["author"], "ada");
    bob.call("PUT", "/v1/workspaces/team/entries/1", entry).assert_refused(403, "forbidden");
    bob.get("/v1/workspaces/other/entries").assert_refused(403, "forbidden");
    assert_eq!(bob.call("PUT", "/v1/workspaces/bob/entries/0", entry).status, 201);
    assert_eq!(bob.get("/v1/workspaces/bob/entries").status, 200);
}

#[test]
fn a_server_without_tokens_refuses_web_pages() {
    let site = Site::new();
    let server = site.serve("-j 0");
    assert_eq!(server.api().get("/v1/about").status, 200);
    for header in ["Origin: https://page.invalid", "Host: page.invalid"] {
        server.api().with(header).get("/v1/about").assert_refused(403, "forbidden");
    }
}

#[test]
fn the_client_speaks_https_and_checks_the_servers_certificate() {
    let site = Site::new();
    for name in ["server", "other"] {
        let arguments = format!(
            "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 -subj /CN={name} \
             -addext subjectAltName=IP:127.0.0.1 -addext basicConstraints=critical,CA:FALSE \
             -keyout {name}.key -out {name}.pem"
        );
        let mut openssl = Command::new("openssl");
        openssl.args(arguments.split(' ')).current_dir(site.path(""));
        assert_eq!(Run::of(openssl).code, Some(0));
    }
    let server = serve_with_tokens(&site, "--tls-chain server.pem --tls-key server.key");
    assert!(server.url.starts_with("https://127.0.0.1:"));
    site.write("a.iml", "verify (fun x -> x + 1 > x)");
    let trusting = |file| {
        let mut client = site.prover(&format!("a.iml --remote {}", server.url));
        client.env("CERTES_TOKEN", BOB).env("SSL_CERT_FILE", file).env_remove("SSL_CERT_DIR");
        Run::of(client)
    };
    assert_eq!(trusting("server.pem").column("verdict"), ["proved"]);
    let refused = trusting("other.pem");
    assert!(refused.code == Some(2) && refused.stderr.contains("certificate"), "{refused:?}");

    let options = "serve --listen 127.0.0.1:0 --tls-chain server.pem --tls-key other.key";
    let mismatched = Run::of(site.certes(options));
    assert!(mismatched.code == Some(2) && mismatched.stderr.contains("for TLS"), "{mismatched:?}");
}

#[test]
fn only_a_loopback_address_needs_no_tokens() {
    let site = Site::new();
    let server = Process::start(site.certes("serve -j 0 --listen localhost:0"));
    server.after("listening on http://127.0.0.1:");
    for (address, message) in
        [("0.0.0.0:0", "it needs tokens"), ("7467", "an IP address and a port")]
    {
        let run = Run::of(site.certes(&format!("serve --listen {address}")));
        assert!(run.code == Some(2) && run.stderr.contains(message), "{run:?}");
    }
}
