"""TLS, mutual TLS and tokens against a real server."""

import json
import unittest

import sightline
from harness import ProcessTest
from sightline import v1

SECRET = "a-secret-of-some-length"


class Security(ProcessTest):
    def open_session(self, address, name="van-1", **options):
        with sightline.Client(address, **options) as client:
            client.open_session(v1.OpenSession(name=name)).close()

    def test_mutual_tls_admits_only_those_who_trust_and_are_trusted(self):
        cert, key = self.certify("server")
        van, stranger = self.certify("van"), self.certify("stranger")
        _, address = self.start_server("--tls-cert", cert, "--tls-key", key,
                                       "--tls-client-ca", van[0])
        self.open_session(address, tls=sightline.Tls(cert, *van, server_name="server"))
        for tls in (None, sightline.Tls(cert, server_name="server"),
                    sightline.Tls(cert, *stranger, server_name="server"),
                    sightline.Tls(stranger[0], *van, server_name="server"),
                    sightline.Tls(cert, *van, server_name="another")):
            with self.assertRaisesRegex(sightline.RpcError, "UNAVAILABLE"):
                self.open_session(address, tls=tls)

    def test_a_token_opens_only_its_own_sessions(self):
        cert, key = self.certify("server")
        config = self.folder / "server.yaml"
        config.write_text(json.dumps({"tokens": [
            {"name": "vans", "secret": SECRET, "rights": ["ingest"], "sessions": ["van-*"]}]}))
        _, address = self.start_server("--config", config, "--tls-cert", cert, "--tls-key", key)
        tls = sightline.Tls(cert, server_name="server")
        self.open_session(address, tls=tls, token=SECRET + "\n")
        for code, name, token in [("UNAUTHENTICATED", "van-1", None),
                                  ("UNAUTHENTICATED", "van-1", SECRET[::-1]),
                                  ("PERMISSION_DENIED", "bus-1", SECRET)]:
            with self.assertRaisesRegex(sightline.RpcError, code):
                self.open_session(address, name, tls=tls, token=token, wait=True)

    def test_bad_credentials_are_named_without_the_secret(self):
        cert, key = self.certify("van")
        for options, cause in [({"tls": sightline.Tls(cert_file=cert)}, "both"),
                               ({"tls": sightline.Tls(key)}, "van.key holds no certificate"),
                               ({"address": "far.invalid:1", "token": SECRET}, "unencrypted"),
                               ({"token": f"{SECRET}\n{SECRET}"}, "one line")]:
            with self.assertRaisesRegex(ValueError, cause) as raised:
                sightline.Client(**options)
            self.assertNotIn(SECRET, str(raised.exception))


if __name__ == "__main__":
    unittest.main()
