#include "net/credentials.h"

#include <openssl/pem.h>

#include <algorithm>
#include <memory>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "net/settings_file.h"

namespace sightline::net_internal {
namespace {

constexpr size_t kMaxTokenBytes = 4096;

// Null if `pem` holds no such object.
template <typename Object>
auto ParsePem(const std::string& pem, Object* (*read)(BIO*, Object**, pem_password_cb*, void*),
              void (*release)(Object*)) {
  const std::unique_ptr<BIO, decltype(&BIO_free)> input(
      BIO_new_mem_buf(pem.data(), static_cast<int>(pem.size())), &BIO_free);
  pem_password_cb* no_passphrase = [](char*, int, int, void*) { return -1; };
  return std::unique_ptr<Object, decltype(release)>(
      read(input.get(), nullptr, no_passphrase, nullptr), release);
}

auto ParseCertificate(const std::string& pem) {
  return ParsePem(pem, PEM_read_bio_X509, X509_free);
}

}  // namespace

absl::StatusOr<Identity> ReadIdentity(const std::string& certificate_path,
                                      const std::string& key_path) {
  if (certificate_path.empty() || key_path.empty()) {
    return absl::InvalidArgumentError("a TLS certificate and its key must be given together");
  }
  const absl::StatusOr<std::string> certificates = ReadCertificates(certificate_path);
  if (!certificates.ok()) return certificates.status();
  const absl::StatusOr<std::string> key = ReadSettingsFile("key", key_path);
  if (!key.ok()) return key.status();

  const auto parsed_key = ParsePem(*key, PEM_read_bio_PrivateKey, EVP_PKEY_free);
  if (parsed_key == nullptr) {
    return absl::InvalidArgumentError(
        absl::StrCat(key_path, " holds no private key in PEM, or one with a passphrase"));
  }
  if (X509_check_private_key(ParseCertificate(*certificates).get(), parsed_key.get()) != 1) {
    return absl::InvalidArgumentError(
        absl::StrCat("the key in ", key_path, " is not that of ", certificate_path));
  }
  return Identity{*certificates, *key};
}

absl::StatusOr<std::string> ReadCertificates(const std::string& path) {
  absl::StatusOr<std::string> pem = ReadSettingsFile("certificate", path);
  if (!pem.ok() || ParseCertificate(*pem) != nullptr) return pem;
  return absl::InvalidArgumentError(absl::StrCat(path, " holds no certificate in PEM"));
}

absl::StatusOr<std::string> ReadToken(const std::string& path) {
  absl::StatusOr<std::string> token = ReadSettingsFile("token", path);
  if (!token.ok()) return token;
  absl::StripAsciiWhitespace(&*token);
  const absl::Status status = ValidateToken(*token);
  if (status.ok()) return token;
  return absl::InvalidArgumentError(absl::StrCat(path, ": ", status.message()));
}

absl::Status ValidateToken(const std::string& token) {
  if (!token.empty() && token.size() <= kMaxTokenBytes &&
      std::all_of(token.begin(), token.end(), absl::ascii_isgraph)) {
    return absl::OkStatus();
  }
  return absl::InvalidArgumentError(absl::StrCat("a token must be one word of up to ",
                                                 kMaxTokenBytes, " printable ASCII characters"));
}

}  // namespace sightline::net_internal
