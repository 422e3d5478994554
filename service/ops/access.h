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

// Whether `name` is `pattern` with any text, or none, in place of each *.
bool MatchesPattern(std::string_view pattern, std::string_view name);

// Who makes a call. Valid as long as its AccessControl.
class Caller {
 public:
  // Null on a server without tokens.
  explicit Caller(const Token* token = nullptr) : token_(token) {}

  // Each gives PERMISSION_DENIED or OK. The first asks whether the right holds for any session.
  absl::Status Check(Right right) const;
  absl::Status Check(Right right, const std::string& session) const;

  std::string name() const { return token_ == nullptr ? "" : token_->name; }

 private:
  const Token* token_;
};

// Thread-safe.
class AccessControl {
 public:
  // `tokens` must outlast it.
  explicit AccessControl(const std::vector<Token>* tokens);

  // `header` is a call's `authorization`, or empty. The time taken does not depend on how much of
  // a secret is right.
  absl::StatusOr<Caller> Authenticate(std::string_view header) const;

 private:
  using Digest = std::array<uint8_t, 32>;
  static Digest DigestOf(std::string_view secret);

  const std::vector<Token>* tokens_;
  std::vector<Digest> digests_;  // Of equal length, so that not even a secret's length shows.
};

// Compares in a time that depends on the lengths only.
bool SecretsAreEqual(std::string_view a, std::string_view b);

}  // namespace sightline::service_internal

#endif  // SIGHTLINE_SERVICE_OPS_ACCESS_H_
