"""The files in deploy/, with fresh credentials."""

import json
import os
import shutil

from harness import ROOT, ProcessTest

HAPROXY = shutil.which("haproxy", path=os.environ["PATH"] + ":/usr/sbin")


def dashboards():
    files = sorted((ROOT / "deploy/grafana/dashboards").glob("*.json"))
    assert files
    return [json.loads(file.read_text()) for file in files]


class DeploymentTest(ProcessTest):
    def setUp(self):
        super().setUp()
        self.deploy = self.folder / "deploy"
        shutil.copytree(ROOT / "deploy", self.deploy, ignore=shutil.ignore_patterns("credentials"))
        self.credentials = self.deploy / "credentials"
        self.run_program(self.deploy / "make_credentials.sh", self.credentials)
        self.server_config = self.adapt("container/sightline.yaml",
                                        {"/etc/sightline/credentials": self.credentials})

    def adapt(self, name, replacements):
        """Edits the copy of a file, and returns its path."""
        file = self.deploy / name
        text = file.read_text()
        for old, new in replacements.items():
            self.assertIn(old, text)
            text = text.replace(old, str(new))
        file.write_text(text)
        return file

    def client_flags(self, token):
        return ["--tls-ca", self.credentials / "ca.crt",
                "--token-file", self.credentials / f"{token}.token"]

    def proxy_command(self, *flags):
        return [HAPROXY, "-f", ROOT / "deploy/haproxy/haproxy.cfg", *flags]

    def proxy_environment(self, **settings):
        settings["CREDENTIALS"] = self.credentials
        return {f"SIGHTLINE_{name}": str(value) for name, value in settings.items()}
