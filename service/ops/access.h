// Authentication by bearer token, and the rights that each token has on sessions.

#ifndef SIGHTLINE_SERVICE_OPS_ACCESS_H_
#define SIGHTLINE_SERVICE_OPS_ACCESS_H_

#include <array>
#include <cstdint>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "service/ops/server_options.h"

namespace sightline::service_internal {

enum class Right : uint8_t { kIngest, kSubscribe, kList };

// Whether `name` matches `pattern`, in which * matches any text, including none.
bool MatchesPattern(std::string_view pattern, std::string_view name);

// The authenticated client of a call. It must not outlive its AccessControl.
class Caller {
 public:
  // `token` is null on a server without tokens, where every caller has all rights.
  explicit Caller(const Token* token = nullptr) : token_(token) {}

  // These return OK or PERMISSION_DENIED. The first checks only that the token has the right at
  // all.
  absl::Status Check(Right right) const;
  absl::Status Check(Right right, const std::string& session) const;

  std::string name() const { return token_ == nullptr ? "" : token_->name; }

 private:
  const Token* token_;
};

// Finds the token that a call presents. Thread-safe.
class AccessControl {
 public:
  // `tokens` must outlast it.
  explicit AccessControl(const std::vector<Token>* tokens);

  // `header` is the call's `authorization` header, or empty. Secrets are compared in constant time.
  absl::StatusOr<Caller> Authenticate(std::string_view header) const;

 private:
  using Digest = std::array<uint8_t, 32>;
  static Digest DigestOf(std::string_view secret);

  const std::vector<Token>* tokens_;
  std::vector<Digest> digests_;  // Comparing digests also hides the length of a secret.
};

// Compares in a time that depends on the lengths only.
bool SecretsAreEqual(std::string_view a, std::string_view b);

}  // namespace sightline::service_internal

#endif  // SIGHTLINE_SERVICE_OPS_ACCESS_H_
