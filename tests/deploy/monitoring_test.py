"""A real Prometheus scrapes a loaded server, and answers the dashboards and the alerts."""

import json
import math
import re
import subprocess
import unittest
import urllib.parse

from deployment import DeploymentTest, dashboards
from harness import LIGHT, fetch


class Monitoring(DeploymentTest):
    def ask(self, path, **parameters):
        url = f"http://{self.prometheus_address}/api/v1/{path}?{urllib.parse.urlencode(parameters)}"
        return json.loads(fetch(url))["data"]

    def values(self, query):
        return [float(series["value"][1]) for series in self.ask("query", query=query)["result"]]

    def start_prometheus(self, server):
        config = self.adapt("prometheus/prometheus.yml", {
            "sightline:9464": server.metrics_address,
            "scrape_interval: 5s": "scrape_interval: 500ms",
            "evaluation_interval: 15s": "evaluation_interval: 500ms"})
        prometheus = self.start("prometheus", f"--config.file={config}",
                                "--web.listen-address=127.0.0.1:0",
                                f"--storage.tsdb.path={self.folder / 'series'}")
        self.prometheus_address = prometheus.wait_for_output(r'Listening on" address=(\S+)\n')[1]
        prometheus.wait_for_output("ready to receive")
        return prometheus

    def test_every_panel_has_data_and_every_alert_has_its_series(self):
        server = self.serve("--config", self.server_config)
        prometheus = self.start_prometheus(server)
        fleet = self.start_fleet(server.address, *LIGHT, *self.client_flags("simulator"),
                                 "--vehicles", 2)
        fleet.wait_for(lambda: len(self.values(
            "changes(sightline_session_scans_processed_total[1m]) >= 2")) == 2)

        lint = subprocess.run(["promtool", "check", "metrics"], input=server.page(), text=True,
                              capture_output=True)
        self.assertEqual(lint.returncode, 0, lint.stdout + lint.stderr)
        for dashboard in dashboards():
            self.check_dashboard(dashboard, server)

        rules = [rule for group in self.ask("rules")["groups"] for rule in group["rules"]]
        self.assertTrue(rules)
        for rule in rules:
            with self.subTest(rule["name"]):
                self.values(rule["query"])
                selectors = re.findall(r"\b(?:sightline_\w+|up)\b(?:\{.*?\})?", rule["query"])
                self.assertTrue(selectors)
                for selector in selectors:
                    self.assertTrue(self.values(selector), selector)

        server.process.kill()
        prometheus.wait_for(lambda: self.values('ALERTS{alertname="SightlineServerDown"}'))

    def check_dashboard(self, dashboard, server):
        variables = {each["name"]: each for each in dashboard["templating"]["list"]}
        selector, label = re.fullmatch(r"label_values\((.*), (\w+)\)",
                                       variables["instance"]["query"]).groups()
        self.assertEqual(self.ask(f"label/{label}/values", **{"match[]": selector}),
                         [server.metrics_address])
        for panel in dashboard["panels"]:
            self.assertTrue(panel["targets"])
            for target in panel["targets"]:
                with self.subTest(panel["title"], query=target["expr"]):
                    query = target["expr"].replace("$__rate_interval", "1m")
                    query = query.replace("$instance", variables["instance"]["allValue"])
                    result = self.ask("query", query=query)["result"]
                    self.assertTrue(result)
                    for series in result:
                        self.assertTrue(math.isfinite(float(series["value"][1])), series)
                        for label in re.findall(r"{{(\w+)}}", target["legendFormat"]):
                            self.assertIn(label, series["metric"])


if __name__ == "__main__":
    unittest.main()
