"""Checks the files in deploy/ with their own tools and schemas. No container runs."""

import json
import re
import unittest
from pathlib import Path

import yaml
from deployment import DeploymentTest, dashboards
from harness import LOAD, ROOT, SIGHTLINE

HERE = Path(__file__).resolve().parent


def load_yaml(name):
    return yaml.safe_load((ROOT / "deploy" / name).read_text())


def manifests():
    return [manifest for name in load_yaml("kustomization.yaml")["resources"]
            for manifest in yaml.safe_load_all((ROOT / "deploy" / name).read_text())]


def files_needed_by_the_server():
    text = (ROOT / "deploy/container/sightline.yaml").read_text()
    return set(re.findall(r"_file: (\S+)", text))


class Files(DeploymentTest):
    def check_config(self, file):
        self.run_program(SIGHTLINE, "serve", "--config", file, "--check-config")

    def test_server_configurations_are_accepted(self):
        self.check_config(self.server_config)
        self.check_config(self.deploy / "systemd/sightline.yaml")
        file = self.adapt("systemd/sightline.yaml", {
            "\n#tls": "\ntls", "\n#tokens": "\ntokens", "\n#    ": "\n    ",
            "\n#  cert": "\n  cert", "\n#  key": "\n  key", "\n#  - ": "\n  - ",
            "127.0.0.1:50051": "0.0.0.0:50051",
            "/run/credentials/sightline.service": self.credentials})
        self.check_config(file)

    def test_systemd_accepts_the_unit(self):
        unit = self.adapt("systemd/sightline.service", {"/usr/bin/sightline": SIGHTLINE})
        self.assertNotIn(unit.name, self.run_program("systemd-analyze", "verify", unit).output())

    def test_haproxy_accepts_servers_by_address_and_by_name(self):
        for servers in ({"SERVER_1": "127.0.0.1:1", "SERVER_2": "127.0.0.1:2"},
                        {"SERVERS_NAME": "localhost"}):
            self.run_program(*self.proxy_command("-c", "-dW"),
                             env=self.proxy_environment(**servers))

    def test_every_alert_passes_its_test_and_is_documented(self):
        self.run_program("promtool", "check", "config", self.deploy / "prometheus/prometheus.yml")
        self.run_program("promtool", "test", "rules", HERE / "alerts_test.yaml")
        for group in load_yaml("prometheus/alerts.yaml")["groups"]:
            for rule in group["rules"]:
                self.assertIn(rule["alert"], (HERE / "alerts_test.yaml").read_text())
                self.assertIn(rule["alert"], (ROOT / "docs/operating.md").read_text())

    def test_compose_accepts_its_file_and_finds_what_it_mounts(self):
        compose = yaml.safe_load(self.run_program(
            "/usr/bin/docker-compose", "-f", self.deploy / "compose.yaml", "config").stdout())
        services = compose["services"]
        mounted = [volume.split(":")[0] for service in services.values()
                   for volume in service.get("volumes", []) if volume.startswith("/")]
        for path in mounted + [secret["file"] for secret in compose["secrets"].values()]:
            self.assertTrue(Path(path).exists(), path)
        self.assertEqual({secret["target"] for secret in services["sightline"]["secrets"]},
                         files_needed_by_the_server())

    def test_the_fleet_of_compose_drives_on_its_server(self):
        server = self.serve("--config", self.server_config)
        command = " ".join(load_yaml("compose.yaml")["services"]["fleet"]["command"])
        for old, new in {"sightline:50051": server.address,
                         "/run/secrets/ca_crt": "ca.crt",
                         "/run/secrets/simulator_token": "simulator.token",
                         "${SIGHTLINE_VEHICLES:-3}": "1", "86400": "0.5"}.items():
            self.assertIn(old, command)
            command = command.replace(old, new)
        self.run_program(LOAD, *command.split(), "--lap-seconds=0.5", "--warm-up-seconds=0",
                         cwd=self.credentials)

    def test_the_image_gets_the_libraries_of_both_programs(self):
        script = self.deploy / "container/runtime_packages.sh"
        packages = self.run_program(script, SIGHTLINE, LOAD).stdout().split()
        self.assertLessEqual({"libc6", "libcurl4", "libtbb12"}, set(packages))
        self.assertFalse([package for package in packages if package.endswith("-dev")])

    def test_kubernetes_objects_find_each_other(self):
        kustomization = load_yaml("kustomization.yaml")
        generated = {each["name"]: each["files"] for each in
                     kustomization["configMapGenerator"] + kustomization["secretGenerator"]}
        mounted, ports = {}, {}
        for manifest in manifests():
            if manifest["kind"] != "Deployment":
                continue
            template = manifest["spec"]["template"]
            app = template["metadata"]["labels"]["app"]
            (container,) = template["spec"]["containers"]
            ports[app] = {port["name"] for port in container["ports"]}
            sources = {volume["name"]: volume.get("configMap", {}).get("name")
                       or volume["secret"]["secretName"] for volume in template["spec"]["volumes"]}
            mounted[app] = {f"{mount['mountPath']}/{Path(file).name}"
                            for mount in container["volumeMounts"]
                            for file in generated[sources[mount["name"]]]
                            if (self.deploy / file).exists()}
            self.assertLessEqual({arg for arg in container.get("args", []) if "/" in arg},
                                 mounted[app])
        self.assertLessEqual(files_needed_by_the_server(), mounted["sightline-server"])
        for service in (each["spec"] for each in manifests() if each["kind"] == "Service"):
            for port in service["ports"]:
                self.assertIn(port["targetPort"], ports[service["selector"]["app"]])

    def test_credentials_are_private_and_never_overwritten(self):
        script = self.deploy / "make_credentials.sh"
        self.assertEqual(self.credentials.stat().st_mode & 0o077, 0)
        again = self.run_program(script, self.credentials, exit_code=1)
        self.assertIn("exists already", again.output())
        bad = self.run_program(script, self.folder / "bad", "a,b", exit_code=1)
        self.assertIn("a,b is neither", bad.output())
        self.run_program(script, self.folder / "named", "lidar.example.com", "::1")
        self.run_program("openssl", "verify", "-CAfile", "ca.crt", "-verify_ip", "::1",
                         "-verify_hostname", "lidar.example.com", "tls.crt",
                         cwd=self.folder / "named")


class Schemas(DeploymentTest):
    """Kubernetes and Grafana publish their schemas as TypeScript types, which tsc checks."""

    # Installed by ./run test.
    modules = ROOT / "node_modules"

    def compile(self, typed_values, exit_code=0):
        (self.folder / "node_modules").symlink_to(self.modules)
        (self.folder / "values.ts").write_text(
            (HERE / "schema_types.ts").read_text() + "".join(
                f"const value{i}: {type} = {json.dumps(value, indent=1)};\n"
                for i, (type, value) in enumerate(typed_values)))
        return self.run_program(self.modules / ".bin/tsc", "--noEmit", "--skipLibCheck",
                                "values.ts", cwd=self.folder, exit_code=exit_code).output()

    def test_manifests_and_dashboards_fit_their_schemas(self):
        self.compile([("Manifest", each) for each in manifests()] +
                     [("Dashboard", each) for each in dashboards()])

    def test_a_wrong_key_or_value_would_be_noticed(self):
        manifest = next(each for each in manifests() if each["kind"] == "Deployment")
        manifest["spec"]["template"]["spec"]["containers"][0]["readynessProbe"] = {}
        first, second = dashboards()[0], dashboards()[0]
        first["panels"][0]["options"]["colorMode"] = "rainbow"
        second["panels"][-1]["fieldConfig"]["defaults"]["custom"]["fillOpactiy"] = 1
        errors = self.compile([("Manifest", manifest), ("Dashboard", first), ("Dashboard", second)],
                              exit_code=2)
        for mistake in ("readynessProbe", "rainbow", "fillOpactiy"):
            self.assertIn(mistake, errors)

    def test_dockerfile_passes_its_linter(self):
        lint = self.run_program(self.modules / ".bin/dockerfile-utils", "lint",
                                self.deploy / "Dockerfile")
        self.assertEqual(lint.output(), "")


if __name__ == "__main__":
    unittest.main()
