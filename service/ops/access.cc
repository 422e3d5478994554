#include "service/ops/access.h"

#include <openssl/crypto.h>
#include <openssl/sha.h>

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"

namespace sightline::service_internal {
namespace {

constexpr std::array kRightNames = {"ingest", "subscribe", "list"};

absl::Status Denied(const Token& token, Right right, const std::string& object) {
  return absl::PermissionDeniedError(absl::StrCat("token \"", token.name, "\" lacks the right `",
                                                  kRightNames[static_cast<int>(right)], "`",
                                                  object));
}

}  // namespace

bool MatchesPattern(std::string_view pattern, std::string_view name) {
  const size_t first = pattern.find('*');
  if (first == std::string_view::npos) return pattern == name;
  if (!name.starts_with(pattern.substr(0, first))) return false;
  name.remove_prefix(first);
  pattern.remove_prefix(first + 1);
  // Greedy matching is enough: the earliest match of each part leaves the most for the rest.
  for (size_t star = 0; (star = pattern.find('*')) != std::string_view::npos;) {
    const size_t found = name.find(pattern.substr(0, star));
    if (found == std::string_view::npos) return false;
    name.remove_prefix(found + star);
    pattern.remove_prefix(star + 1);
  }
  return name.ends_with(pattern);
}

absl::Status Caller::Check(Right right) const {
  if (token_ == nullptr) return absl::OkStatus();
  const std::array granted = {token_->may_ingest, token_->may_subscribe, token_->may_list};
  return granted[static_cast<int>(right)] ? absl::OkStatus() : Denied(*token_, right, "");
}

absl::Status Caller::Check(Right right, const std::string& session) const {
  if (absl::Status status = Check(right); !status.ok() || token_ == nullptr) return status;
  if (std::any_of(token_->sessions.begin(), token_->sessions.end(),
                  [&](const std::string& pattern) { return MatchesPattern(pattern, session); })) {
    return absl::OkStatus();
  }
  return Denied(*token_, right, absl::StrCat(" for session \"", session, "\""));
}

AccessControl::AccessControl(const std::vector<Token>* tokens) : tokens_(tokens) {
  for (const Token& token : *tokens) digests_.push_back(DigestOf(token.secret));
}

absl::StatusOr<Caller> AccessControl::Authenticate(std::string_view header) const {
  if (tokens_->empty()) return Caller();
  constexpr std::string_view kScheme = "bearer ";
  if (absl::AsciiStrToLower(std::string{header.substr(0, kScheme.size())}) != kScheme) {
    return absl::UnauthenticatedError("this server needs a token: `authorization: Bearer TOKEN`");
  }
  const Digest digest = DigestOf(header.substr(kScheme.size()));
  const Token* found = nullptr;
  for (size_t i = 0; i < digests_.size(); ++i) {
    if (CRYPTO_memcmp(digests_[i].data(), digest.data(), digest.size()) == 0)
      found = &(*tokens_)[i];
  }
  if (found == nullptr) return absl::UnauthenticatedError("this server does not know the token");
  return Caller(found);
}

AccessControl::Digest AccessControl::DigestOf(std::string_view secret) {
  Digest digest;
  SHA256(reinterpret_cast<const uint8_t*>(secret.data()), secret.size(), digest.data());
  return digest;
}

bool SecretsAreEqual(std::string_view a, std::string_view b) {
  return a.size() == b.size() && CRYPTO_memcmp(a.data(), b.data(), a.size()) == 0;
}

}  // namespace sightline::service_internal
