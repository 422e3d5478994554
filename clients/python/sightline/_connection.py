"""The gRPC channel to one server, with its credentials."""

import dataclasses
import ipaddress
import os
import re
import urllib.parse
from collections.abc import Iterator
from pathlib import Path
from typing import Any, TypeVar

import grpc
from google.protobuf.message import Message

from sightline import v1
from sightline._errors import RpcError

_SERVICE = "/sightline.v1.Perception/"
_QUERY_TIMEOUT_S = 10
# A longer name would overflow the header before the server could name its limit.
_MAX_ROUTED_NAME_BYTES = 256
_CHANNEL_OPTIONS: dict[str, int | str] = {
    # Pings that are not answered would time out also behind a long upload. With this off there are
    # none but the keepalive's, which go out only when the server has been silent.
    "grpc.http2.bdp_probe": 0,
    "grpc.http2.lookahead_bytes": 4 << 20,
    "grpc.http2.max_pings_without_data": 0,
    # By default gRPC waits up to two minutes between connection attempts, whatever our backoff.
    "grpc.initial_reconnect_backoff_ms": 100,
    "grpc.max_reconnect_backoff_ms": 200,
    # Each client has its own socket, and so its own flow control.
    "grpc.use_local_subchannel_pool": 1,
    # A web proxy from the environment would otherwise get even the calls to this computer.
    "grpc.enable_http_proxy": 0,
    # We repeat calls ourselves, so gRPC need not keep copies of what was sent.
    "grpc.enable_retries": 0,
}

# gRPC's untyped stream: an iterator of responses, with cancel().
Call = Any
_Response = TypeVar("_Response", bound=Message)
_File = str | os.PathLike[str]


@dataclasses.dataclass(frozen=True)
class Tls:
    """PEM files for an encrypted connection."""

    ca_file: _File | None = None  # Signs the server's certificate. None: gRPC's default roots.
    cert_file: _File | None = None  # With key_file, this client's identity for mutual TLS.
    key_file: _File | None = None
    server_name: str | None = None  # The name in the server's certificate, if not the address's.


def _read_pem(file: _File | None, kind: str) -> bytes | None:
    if file is None:
        return None
    content = Path(file).read_bytes()
    if f"{kind}-----".encode() not in content:
        raise ValueError(f"{file} holds no {kind.lower()} in PEM form")
    return content


def _is_loopback(address: str) -> bool:
    host = address.rpartition(":")[0].strip("[]")
    try:
        return host == "localhost" or ipaddress.ip_address(host).is_loopback
    except ValueError:
        return False


def _open_channel(address: str, tls: Tls | None, keepalive_s: float) -> Any:
    keepalive_ms = round(1000 * keepalive_s)
    options = [*_CHANNEL_OPTIONS.items(),
               ("grpc.keepalive_time_ms", keepalive_ms),
               ("grpc.keepalive_timeout_ms", keepalive_ms),
               ("grpc.http2.ping_timeout_ms", keepalive_ms),  # What newer releases go by.
               # Despite its name, this is how long an attempt to connect may take.
               ("grpc.min_reconnect_backoff_ms", 2 * keepalive_ms)]
    if tls is None:
        return grpc.insecure_channel(address, options)
    if (tls.cert_file is None) != (tls.key_file is None):
        raise ValueError("mutual TLS needs both cert_file and key_file")
    if tls.server_name:
        options.append(("grpc.ssl_target_name_override", tls.server_name))
    credentials = grpc.ssl_channel_credentials(_read_pem(tls.ca_file, "CERTIFICATE"),
                                               _read_pem(tls.key_file, "PRIVATE KEY"),
                                               _read_pem(tls.cert_file, "CERTIFICATE"))
    return grpc.secure_channel(address, credentials, options)


class Connection:
    """Starts calls, each with the token and the session's name in its headers."""

    def __init__(self, address: str, tls: Tls | None, token: str | None,
                 allow_insecure: bool, keepalive_s: float) -> None:
        self._headers = []
        if token is not None:
            # gRPC's own complaint would quote the secret.
            if not re.fullmatch(r"[ -~]+", token.strip()):
                raise ValueError("the token must be one line of printable ASCII")
            if tls is None and not allow_insecure and not _is_loopback(address):
                raise ValueError(f"the token would travel to {address} unencrypted: "
                                 "give tls, or allow_insecure")
            self._headers.append(("authorization", f"Bearer {token.strip()}"))
        self._address = address
        self._channel = _open_channel(address, tls, keepalive_s)
        self.closed = False

    def ingest(self, session: str, encoded_requests: Iterator[bytes]) -> Call:
        return self._start("stream_stream", "Ingest", encoded_requests, v1.IngestResponse, session)

    def follow(self, session: str, encoded_requests: Iterator[bytes]) -> Call:
        return self._start("stream_stream", "Follow", encoded_requests, v1.SubscribeResponse,
                           session)

    def subscribe(self, request: v1.SubscribeRequest) -> Call:
        return self._start("unary_stream", "Subscribe", request.SerializeToString(),
                           v1.SubscribeResponse, request.session)

    def query(self, method: str, request: Message, response_type: type[_Response],
              session: str = "") -> _Response:
        try:
            response: _Response = self._start("unary_unary", method, request.SerializeToString(),
                                              response_type, session, _QUERY_TIMEOUT_S)
        except grpc.RpcError as error:
            raise self.explain(error) from None
        return response

    def explain(self, error: Any) -> RpcError:
        """Turns gRPC's error into ours."""
        code, details = error.code().name, error.details() or ""
        if code == "UNIMPLEMENTED" and "status: 404" in details:
            code, details = "UNAVAILABLE", "a proxy has no route to a server (HTTP 404)"
        elif code == "CANCELLED" and not self.closed:
            code, details = "UNAVAILABLE", "the connection broke off"
        where = f"{self._address}: " if code == "UNAVAILABLE" else ""
        return RpcError(code, f"{where}{details}")

    def close(self) -> None:
        self.closed = True
        self._channel.close()

    def _start(self, kind: str, method: str, request: bytes | Iterator[bytes],
               response_type: type[Message], session: str, timeout_s: float | None = None) -> Any:
        if self.closed:
            raise RpcError("CANCELLED", "the client was closed")
        headers = list(self._headers)
        if session:
            routed_name = session.encode()[:_MAX_ROUTED_NAME_BYTES]
            headers.append(("sightline-session", urllib.parse.quote(routed_name, safe="")))
        start = getattr(self._channel, kind)(_SERVICE + method,
                                             response_deserializer=response_type.FromString)
        return start(request, metadata=headers, timeout=timeout_s)
