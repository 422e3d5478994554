#ifndef SIGHTLINE_NET_CREDENTIALS_H_
#define SIGHTLINE_NET_CREDENTIALS_H_

#include <string>

#include "absl/status/statusor.h"

// Certificates, keys and tokens from files. No error holds any of their content.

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

// Without the blanks and line ends around it.
absl::StatusOr<std::string> ReadToken(const std::string& path);
// Whether it can travel in a header.
absl::Status ValidateToken(const std::string& token);

}  // namespace sightline::net_internal

#endif  // SIGHTLINE_NET_CREDENTIALS_H_
