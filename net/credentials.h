// Reads TLS certificates, keys and bearer tokens from files. Errors never quote their content.

#ifndef SIGHTLINE_NET_CREDENTIALS_H_
#define SIGHTLINE_NET_CREDENTIALS_H_

#include <string>

#include "absl/status/statusor.h"

namespace sightline::net_internal {

// A chain of certificates and its private key, in PEM.
struct Identity {
  std::string certificates;
  std::string key;
};

// Fails unless the key is without a passphrase and belongs to the first certificate.
absl::StatusOr<Identity> ReadIdentity(const std::string& certificate_path,
                                      const std::string& key_path);
absl::StatusOr<std::string> ReadCertificates(const std::string& path);

// Returns the token in the file, without surrounding whitespace.
absl::StatusOr<std::string> ReadToken(const std::string& path);
// Fails unless the token is valid as the value of an HTTP header.
absl::Status ValidateToken(const std::string& token);

}  // namespace sightline::net_internal

#endif  // SIGHTLINE_NET_CREDENTIALS_H_
