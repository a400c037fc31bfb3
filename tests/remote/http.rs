//! Plain HTTP/1.0, to call the server as a program other than its own client would.

use crate::cluster::TIMEOUT;
use crate::eventually;
use serde_json::Value;
use std::io::{Read, Write};
use std::net::TcpStream;
use std::time::Duration;

pub struct Api {
    pub address: String,
    /// Whole lines.
    pub headers: String,
}

pub struct Response {
    pub status: u16,
    pub head: String,
    pub body: Vec<u8>,
}

impl Api {
    pub fn with(&self, header: &str) -> Self {
        Self { address: self.address.clone(), headers: format!("{}{header}\r\n", self.headers) }
    }

    pub fn with_token(&self, token: &str) -> Self {
        self.with(&format!("Authorization: Bearer {token}"))
    }

    /// Sends a request, and leaves its answer to be read.
    pub fn open(&self, method: &str, path: &str, body: &[u8]) -> TcpStream {
        let Self { address, headers } = self;
        let mut stream = TcpStream::connect(address).unwrap();
        stream.set_read_timeout(Some(Duration::from_secs(120))).unwrap();
        let head = format!(
            "{method} {path} HTTP/1.0\r\n{headers}Host: {address}\r\nContent-Length: {}\r\n\r\n",
            body.len()
        );
        stream.write_all(&[head.as_bytes(), body].concat()).unwrap();
        stream
    }

    pub fn call(&self, method: &str, path: &str, body: &[u8]) -> Response {
        let mut bytes = Vec::new();
        self.open(method, path, body).read_to_end(&mut bytes).unwrap();
        let body = bytes.split_off(bytes.windows(4).position(|it| it == b"\r\n\r\n").unwrap() + 4);
        let head = String::from_utf8(bytes).unwrap().to_lowercase();
        Response { status: head[9..12].parse().unwrap(), head, body }
    }

    pub fn get(&self, path: &str) -> Response {
        self.call("GET", path, &[])
    }

    pub fn submit(&self, problem: &[u8]) -> Response {
        self.call("POST", &format!("/v1/goals?timeout={TIMEOUT}"), problem)
    }

    /// Submits a goal that is to be accepted, and gives its id.
    #[track_caller]
    pub fn accepted(&self, problem: &[u8]) -> String {
        let response = self.submit(problem);
        assert!(matches!(response.status, 200 | 202), "{}", response.text());
        response.json()["id"].as_str().unwrap().into()
    }

    /// Waits for a goal's answer, without ever submitting it again.
    #[track_caller]
    pub fn answer(&self, id: &str) -> Value {
        let look = || {
            let response = self.get(&format!("/v1/goals/{id}"));
            assert_ne!(response.status, 404, "the goal {id} is lost");
            Some(response.json()).filter(|status| status["state"] == "done")
        };
        eventually(|| format!("an answer to {id}"), look)
    }

    /// Zero for a series that has not begun.
    pub fn metric(&self, series: &str) -> u64 {
        let text = self.get("/metrics").text();
        let value = text.lines().find_map(|line| line.strip_prefix(series));
        value.map_or(0, |value| value.trim().parse().unwrap())
    }
}

impl Response {
    pub fn text(&self) -> String {
        String::from_utf8_lossy(&self.body).into()
    }

    pub fn json(&self) -> Value {
        serde_json::from_slice(&self.body).unwrap_or_else(|_| panic!("not JSON: {}", self.text()))
    }

    #[track_caller]
    pub fn assert_refused(&self, status: u16, error: &str) {
        assert_eq!(
            (self.status, &self.json()["error"]),
            (status, &error.into()),
            "{}",
            self.text()
        );
    }
}
