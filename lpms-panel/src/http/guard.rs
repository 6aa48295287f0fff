//! What every request must pass, so that no other site and no other user reaches the sensors.

use std::fmt;
use std::sync::Arc;

use axum::extract::{Request, State};
use axum::http::{HeaderName, HeaderValue, StatusCode, header};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};
use lpms_core::{Error, ErrorKind, Result};
use subtle::ConstantTimeEq;

use super::Refusal;

const CONTENT_POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; \
    img-src 'self' data:; connect-src 'self'; base-uri 'none'; form-action 'none'; \
    frame-ancestors 'none'";

const RESPONSE_HEADERS: [(&str, &str); 5] = [
    ("content-security-policy", CONTENT_POLICY),
    ("x-content-type-options", "nosniff"),
    // The URL holds the token.
    ("referrer-policy", "same-origin"),
    ("cross-origin-resource-policy", "same-origin"),
    ("cache-control", "no-store"),
];

/// The secret first part of every path: 128 random bits.
#[derive(Clone)]
pub(super) struct Token(Arc<str>);

impl Token {
    pub(super) fn random() -> Result<Self> {
        let mut bytes = [0; 16];
        getrandom::fill(&mut bytes)
            .map_err(|cause| Error::new(ErrorKind::Io, format!("cannot draw a token: {cause}")))?;
        Ok(Self(format!("{:032x}", u128::from_le_bytes(bytes)).into()))
    }

    fn opens(&self, path: &str) -> bool {
        let given = path.split('/').nth(1).unwrap_or_default();
        given.as_bytes().ct_eq(self.0.as_bytes()).into()
    }
}

impl fmt::Display for Token {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.0)
    }
}

pub(super) async fn guard(State(token): State<Token>, request: Request, next: Next) -> Response {
    let mut response = match objection(&token, &request) {
        None => next.run(request).await,
        Some(reason) => Refusal(Error::new(ErrorKind::PermissionDenied, reason)).into_response(),
    };
    if response.status() != StatusCode::SWITCHING_PROTOCOLS {
        for (name, value) in RESPONSE_HEADERS {
            let (name, value) = (
                HeaderName::from_static(name),
                HeaderValue::from_static(value),
            );
            response.headers_mut().insert(name, value);
        }
    }
    response
}

fn objection(token: &Token, request: &Request) -> Option<&'static str> {
    let values = |name| request.headers().get_all(name).into_iter();
    let hosts: Vec<_> = values(header::HOST).map(HeaderValue::to_str).collect();
    let host = match hosts[..] {
        [Ok(host)] if is_loopback(host) => host,
        _ => {
            return Some(
                "the panel answers only as 127.0.0.1 or localhost; reach it through a tunnel",
            );
        }
    };
    let own_origin = format!("http://{host}");
    if values(header::ORIGIN).any(|origin| {
        !origin
            .as_bytes()
            .eq_ignore_ascii_case(own_origin.as_bytes())
    }) {
        return Some("the panel takes no requests from other sites");
    }
    (!token.opens(request.uri().path()))
        .then_some("open the full address that `lpms panel` printed")
}

/// Any port will do, because a tunnel may end on another.
fn is_loopback(host: &str) -> bool {
    let name = match host.rsplit_once(':') {
        Some((name, port)) if port.parse::<u16>().is_ok() => name,
        _ => host,
    };
    ["127.0.0.1", "localhost", "[::1]"]
        .iter()
        .any(|own| own.eq_ignore_ascii_case(name))
}
