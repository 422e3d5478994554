"""serve_test.py PROGRAM: a real server's TLS, tokens, log and end, and a replay on a bad link."""

import fcntl
import json
import socket
import sys
import threading
import unittest
from contextlib import suppress
from http.client import HTTPConnection
from itertools import count
from urllib.parse import urlsplit

from commands_test import SCANS, CommandTest, cast_scan, write_sequence

SECRET = "a-secret-that-no-log-may-hold"


def relay(listener, server_address, cuts, bytes_between_cuts):
    """Carries one connection at a time, and notes in `cuts` each of the first ten that it cuts."""
    host, port = server_address.split(":")

    def copy(source, sink, budget):
        with suppress(OSError):
            while budget > 0 and (chunk := source.recv(1 << 16)):
                sink.sendall(chunk)
                budget -= len(chunk)
        for end in (source, sink):
            with suppress(OSError):
                end.shutdown(socket.SHUT_RDWR)
        if budget <= 0:
            cuts.append(budget)

    with suppress(OSError):
        for number in count():
            with listener.accept()[0] as near, socket.create_connection((host, port)) as far:
                budgets = [float("inf")] * 2
                if number < 10:  # In turn among the requests and among the results.
                    budgets[number % 2] = bytes_between_cuts[number % 2]
                back = threading.Thread(target=copy, args=(far, near, budgets[1]))
                back.start()
                copy(near, far, budgets[0])
                back.join()


class Serve(CommandTest):
    def serve_with(self, *flags):
        server = self.start("serve", "--listen", "127.0.0.1:0", *map(str, flags))
        return server, server.stdout.readline().split()[-1]

    def stop(self, server):
        """Returns its log's entries."""
        server.terminate()
        log = server.communicate()[1]
        self.assertEqual(server.returncode, 0)
        self.assertNotIn(SECRET, log)
        self.assertTrue(log.isascii())
        return [json.loads(line) for line in log.splitlines()]

    def test_a_replay_that_is_cut_ten_times_writes_the_same_files(self):
        recording = write_sequence(self.folder / "yard")
        server, address = self.serve_with()
        listener = self.enterContext(socket.create_server(("127.0.0.1", 0)))
        cuts = []
        threading.Thread(target=relay, args=(listener, address, cuts, (1_300_000, 400_000)),
                         daemon=True).start()
        self.run_command("replay", recording, "--out", self.folder / "cut",
                         "--server", f"127.0.0.1:{listener.getsockname()[1]}")
        self.assertEqual(len(cuts), 10)
        self.run_command("replay", recording, "--out", self.folder / "uncut")
        self.assert_same_files(self.folder / "cut", self.folder / "uncut", SCANS)
        self.assertEqual([entry["event"] for entry in self.stop(server)].count("resumed"), 10)

    def test_mutual_tls_admits_only_those_who_trust_and_are_trusted(self):
        own, van, stranger = (self.certify(name) for name in ("server", "van", "stranger"))
        server, address = self.serve_with("--tls-cert", own[0], "--tls-key", own[1],
                                          "--tls-client-ca", van[0])

        def ask(authority, name, identity, exit_code=1):
            flags = ["--tls-cert", identity[0], "--tls-key", identity[1]] if identity else []
            return self.run_command("sessions", "--server", address, "--tls-ca", authority,
                                    "--tls-server-name", name, *flags, exit_code=exit_code).stderr

        ask(own[0], "server", van, exit_code=0)
        for wrong in [(own[0], "server", None), (own[0], "server", stranger),
                      (stranger[0], "server", van), (own[0], "another", van)]:
            self.assertIn("with TLS", ask(*wrong))
        self.assertIn("without TLS",
                      self.run_command("sessions", "--server", address, exit_code=1).stderr)
        self.assertIn("grpc", [entry["event"] for entry in self.stop(server)])

    def test_the_log_holds_names_as_text_and_no_secret(self):
        name = 'van "7"\u2028\\ %n {}'
        (self.folder / "token").write_text(SECRET + "\n")
        (self.folder / "wrong").write_text(SECRET + "!")
        config = self.folder / "server.yaml"
        config.write_text("tokens: [{name: vans, secret_file: token, rights: ingest, "
                          "sessions: van*}]")
        server, address = self.serve_with("--config", config)
        recording = write_sequence(self.folder / "yard")
        for session, token, error in [(name, "token", ""), ("bus", "token", "lacks the right"),
                                      (name, "wrong", "does not know the token")]:
            done = self.run_command("replay", recording, "--server", address, "--session", session,
                                    "--token-file", self.folder / token, exit_code=int(bool(error)))
            self.assertIn(error, done.stderr)
        log = self.stop(server)
        self.assertEqual([(entry["session"], entry["token"]) for entry in log
                          if entry["event"] == "opened"], [(name, "vans")])
        self.assertEqual([entry["reason"] for entry in log if entry["event"] == "refused"],
                         ["denied", "unauthenticated"])

    def test_an_unsafe_or_broken_setup_is_refused_before_it_listens(self):
        own, other = self.certify("server"), self.certify("other")
        tls = ["--tls-cert", own[0], "--tls-key", own[1]]
        check = ["serve", "--check-config", "--listen", "0.0.0.0:0"]
        for flags, cause in [([], "--allow-insecure"), (tls, "tokens or client certificates"),
                             (tls[:2], "must be given together"),
                             (["--tls-cert", own[0], "--tls-key", other[1]], "is not that of"),
                             (["--tls-cert", own[1], "--tls-key", own[1]], "no certificate"),
                             (["--config", self.folder], "Is a directory")]:
            self.assertIn(cause, self.run_command(*check, *flags, exit_code=1).stderr)
        self.run_command(*check, "--allow-insecure")
        self.run_command(*check, *tls, "--tls-client-ca", other[0])

    def test_sigterm_ends_open_streams_and_exits_with_0(self):
        server, address = self.serve_with()
        flags = ["--server", address, "--reconnect", "0"]
        watch = self.start("watch", "yard", "--follow", *flags)
        self.assertEqual(watch.stderr.readline(), "Waiting for yard\n")
        replay = self.start("replay", str(write_sequence(self.folder / "yard")), "--realtime",
                            "--session", "yard", *flags)
        watch.stdout.readline()
        self.assertEqual(self.stop(server)[-1]["event"], "stopped")
        self.assertIn("the server is shutting down", watch.stderr.read())
        replay.communicate()

    def test_a_log_that_nobody_reads_and_idle_connections_hold_nothing_up(self):
        server, address, metrics_url = self.serve()
        fcntl.fcntl(server.stderr, fcntl.F_SETPIPE_SZ, 4096)
        metrics = urlsplit(metrics_url)
        for _ in range(64):
            self.enterContext(socket.create_connection((metrics.hostname, metrics.port)))
        recording = self.folder / "scan.bin"
        cast_scan(0).tofile(recording)
        for number in range(16):
            self.run_command("replay", recording, "--server", address,
                             "--session", f"{number:0100}")
        asker = HTTPConnection(metrics.hostname, metrics.port)
        self.addCleanup(asker.close)
        asker.request("GET", "/readyz")
        self.assertEqual(asker.getresponse().status, 200)
        self.assertEqual([entry["event"] for entry in self.stop(server)].count("opened"), 16)


if __name__ == "__main__":
    CommandTest.program = sys.argv.pop(1)
    unittest.main()
