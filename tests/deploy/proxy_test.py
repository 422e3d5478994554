"""Two servers behind deploy/haproxy/haproxy.cfg, with TLS and tokens."""

import re
import signal
import socket
import unittest

from deployment import DeploymentTest
from harness import LIGHT, SIGHTLINE

VEHICLES = {f"sim-{number}" for number in range(6)}
SUBSCRIBERS = 2


class Proxy(DeploymentTest):
    def setUp(self):
        super().setUp()
        self.servers = [self.serve("--config", self.server_config) for _ in range(2)]
        listener = self.enterContext(socket.create_server(("127.0.0.1", 0)))
        self.address = "127.0.0.1:%d" % listener.getsockname()[1]
        settings = {"LISTEN": f"fd@{listener.fileno()}"}
        for number, server in enumerate(self.servers, 1):
            settings[f"SERVER_{number}"] = server.address
            settings[f"METRICS_PORT_{number}"] = server.metrics_address.split(":")[1]
        self.proxy = self.start(*self.proxy_command("-db"), pass_fds=[listener.fileno()],
                                env=self.proxy_environment(**settings))
        listener.close()

    def await_all_served(self, fleet, servers):
        """Returns the vehicles of each server, once all have subscribers and further results."""
        def served(server):
            subscribers = server.by_session("subscribers")
            return {name for name, scans in server.by_session("scans_processed_total").items()
                    if scans >= 5 and subscribers.get(name) == SUBSCRIBERS}

        fleet.wait_for(lambda: set().union(*map(served, servers)) == VEHICLES)
        scans = [server.by_session("scans_processed_total") for server in servers]
        for server, before in zip(servers, scans):
            fleet.wait_for(lambda: all(
                now >= before[name] + 3
                for name, now in server.by_session("scans_processed_total").items()))
        return [set(each) for each in scans]

    def fail_over(self, stop_signal):
        """Signals the first server. Returns the running fleet, and the vehicles that moved."""
        fleet = self.start_fleet(self.address, *LIGHT, *self.client_flags("simulator"),
                                 "--vehicles", len(VEHICLES), "--subscribers", SUBSCRIBERS)
        moved, stayed = self.await_all_served(fleet, self.servers)
        self.assertTrue(moved and stayed and not moved & stayed, (moved, stayed))
        self.servers[0].process.popen.send_signal(stop_signal)
        self.await_all_served(fleet, self.servers[1:])
        return fleet, moved

    def assert_only_moved_ones_noticed(self, fleet, moved):
        # The proxy logs each call when it ends.
        self.assertEqual(set(re.findall(r"{(sim-\d+)}", self.proxy.stdout())), moved)
        for vehicle in self.stop_fleet(fleet)["vehicles"]:
            has_moved = vehicle["name"] in moved
            print(self._testMethodName, vehicle["name"], "moved" if has_moved else "stayed",
                  f"and was silent for {vehicle['longest_silence_ms']:.0f} ms")
            self.assertEqual(vehicle["epochs"], 2 if has_moved else 1, vehicle)

    def test_killed_server_hands_over_and_takes_nothing_back(self):
        fleet, moved = self.fail_over(signal.SIGKILL)
        former = self.servers[0]
        self.proxy.wait_for_output("server1 is DOWN")
        self.serve("--config", self.server_config, listen=former.address,
                   metrics=former.metrics_address)
        self.proxy.wait_for_output("server1 is UP")
        watch = self.start(SIGHTLINE, "watch", min(moved), "--server", self.address,
                           *self.client_flags("operator"))
        watch.wait_for_output(r"scan \d+")
        self.assert_only_moved_ones_noticed(fleet, moved)

    def test_draining_server_hands_over(self):
        self.assert_only_moved_ones_noticed(*self.fail_over(signal.SIGTERM))
        self.servers[0].process.finish()

    def test_hanging_server_hands_over(self):
        self.assert_only_moved_ones_noticed(*self.fail_over(signal.SIGSTOP))

    def test_tokens_pass_through_and_keep_their_limits(self):
        for flags, message in [(self.client_flags("operator"), "ingest"),
                               ([*self.client_flags("simulator"), "--prefix", "van-"], "van-0"),
                               (["--tls-ca", self.credentials / "ca.crt"], "token")]:
            with self.subTest(flags):
                fleet = self.start_fleet(self.address, *LIGHT, *flags)
                self.assertIn(message, fleet.finish(1).output())
        self.assertEqual([each.metric("sessions_opened_total") for each in self.servers], [0, 0])


if __name__ == "__main__":
    unittest.main()
