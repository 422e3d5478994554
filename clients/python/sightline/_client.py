"""The entry point of the library."""

import logging
from collections.abc import Callable, Mapping

import numpy.typing as npt

from sightline import _arrays, v1
from sightline._connection import Connection, Tls
from sightline._reconnector import Reconnector
from sightline._session import VehicleSession
from sightline._subscription import Subscription
from sightline._uplink import Uplink


def _log_warning(warning: v1.Warning) -> None:
    logging.getLogger("sightline").warning("%s (%d so far)", warning.message, warning.count)


def _log_refused_paths(reply: v1.PathsReply) -> None:
    logging.getLogger("sightline").warning(
        "set %d of paths was refused, and the former paths still hold: %s", reply.id, reply.error)


class Client:
    """A connection to one server, made when first needed. Thread-safe."""

    def __init__(self, address: str = "127.0.0.1:50051", *, tls: Tls | None = None,
                 token: str | None = None, allow_insecure: bool = False,
                 reconnect_timeout_s: float = 60, wait: bool = False,
                 keepalive_s: float = 1.3) -> None:
        """
        Args:
            address: HOST:PORT.
            tls: None for an unencrypted connection.
            token: The bearer token, for a server that has tokens.
            allow_insecure: Lets the token travel to another computer without TLS.
            reconnect_timeout_s: How long an outage may last before a stream fails. 0: no retry.
            wait: Also retry a stream's first connection, so that a wrong address no longer fails
                at once.
            keepalive_s: A quiet connection is pinged this often, and dropped if an answer takes as
                long again.
        """
        if not reconnect_timeout_s >= 0:
            raise ValueError(f"reconnect_timeout_s must be 0 or more, not {reconnect_timeout_s}")
        if not 1 <= keepalive_s <= 3600:
            raise ValueError(f"keepalive_s must be from 1 to 3600, not {keepalive_s}")
        self._connection = Connection(address, tls, token, allow_insecure, keepalive_s)
        self._reconnect_timeout_s = reconnect_timeout_s
        self._wait = wait

    def open_session(self, opening: v1.OpenSession, *,
                     on_result: Callable[[v1.ScanResult], object] = lambda result: None,
                     on_warning: Callable[[v1.Warning], object] = _log_warning) -> VehicleSession:
        """Waits until the server has accepted the session, and raises RpcError if it refuses.

        The client fills in the fields for resuming, one default sensor if there is none, and for a
        live session lossless compression. The handlers run in order on a thread of the session's
        own. If one raises, the session fails.
        """
        return VehicleSession(
            Uplink(self._connection, self._make_reconnector(), opening, on_result, on_warning))

    def subscribe(self, session: str, results: v1.Selection, *, until_ended: bool = False,
                  on_state: Callable[[v1.SessionState], object] | None = None,
                  paths: Mapping[str, npt.ArrayLike] | None = None, paths_epoch: int = 0,
                  on_paths_refused: Callable[[v1.PathsReply], object] = _log_refused_paths
                  ) -> Subscription:
        """Waits until the subscription is in place. The session need not be open yet.

        Args:
            session: Its name.
            results: What to receive.
            until_ended: Stop when the session ends, instead of waiting for the next of its name.
            on_state: Gets each change of the session's state, on the iterating thread.
                SESSION_STATE_UNSPECIFIED means that this client has lost the server.
            paths, paths_epoch: The subscriber's first own paths, as for Subscription.set_paths.
                Their id is 1. If the server refuses them or is too old for them, this raises
                RpcError.
            on_paths_refused: Gets the id and the cause when a later set is refused, on the
                iterating thread.
        """
        request = v1.SubscribeRequest(session=session, results=results)
        first_paths = None if paths is None else _arrays.to_planner_paths(paths, paths_epoch)
        return Subscription(self._connection, self._make_reconnector(), request, until_ended,
                            on_state, first_paths, on_paths_refused)

    def list_sessions(self) -> list[v1.Session]:
        """The open and lately ended sessions, ordered by name."""
        sessions: list[v1.Session] = []
        request = v1.ListSessionsRequest()
        while True:
            page = self._connection.query("ListSessions", request, v1.ListSessionsResponse)
            sessions += page.sessions
            if not page.next_page_token:
                return sessions
            request.page_token = page.next_page_token

    def get_session(self, name: str) -> v1.Session:
        """Raises RpcError with the code NOT_FOUND if the server knows none of that name."""
        request = v1.GetSessionRequest(name=name)
        return self._connection.query("GetSession", request, v1.Session, session=name)

    def close(self) -> None:
        """Sessions and subscriptions that are still open fail."""
        self._connection.close()

    def __enter__(self) -> "Client":
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def _make_reconnector(self) -> Reconnector:
        return Reconnector(self._connection, self._reconnect_timeout_s, retry_first=self._wait)
