#include "service/ops/server_options.h"

#include <set>

#include "absl/strings/str_cat.h"
#include "engine/core/range_check.h"
#include "net/address.h"
#include "net/credentials.h"
#include "service/ops/limits.h"

namespace sightline {
namespace {

using net_internal::Address;

// Long enough to resist guessing.
constexpr size_t kMinSecretBytes = 16;

absl::Status Require(bool condition, absl::string_view error) {
  return condition ? absl::OkStatus() : absl::InvalidArgumentError(error);
}

absl::Status ValidateTokens(const std::vector<Token>& tokens) {
  std::set<std::string> names;
  std::set<std::string> secrets;
  for (const Token& token : tokens) {
    const absl::Status status = FirstError(
        {Require(!token.name.empty() && names.insert(token.name).second, "needs a name of its own"),
         Require(token.secret.size() >= kMinSecretBytes,
                 absl::StrCat("its secret needs at least ", kMinSecretBytes, " characters")),
         net_internal::ValidateToken(token.secret),
         Require(secrets.insert(token.secret).second, "another token has the same secret"),
         Require(token.may_ingest || token.may_subscribe || token.may_list, "it has no rights"),
         Require(!token.sessions.empty(), "it has no sessions; \"*\" stands for all")});
    if (status.ok()) continue;
    return absl::InvalidArgumentError(
        absl::StrCat("token \"", token.name, "\": ", status.message()));
  }
  return absl::OkStatus();
}

absl::Status ValidateTls(const TlsOptions& tls) {
  if (tls.cert_file.empty() && tls.key_file.empty()) {
    return Require(tls.client_ca_file.empty(), "tls.client_ca_file needs tls.cert_file");
  }
  return FirstError({net_internal::ReadIdentity(tls.cert_file, tls.key_file).status(),
                     tls.client_ca_file.empty()
                         ? absl::OkStatus()
                         : net_internal::ReadCertificates(tls.client_ca_file).status()});
}

absl::Status ValidateListen(const ServerOptions& options) {
  const absl::StatusOr<Address> address = Address::Parse("listen", options.listen);
  if (!address.ok()) return address.status();
  const bool guarded = !options.tls.cert_file.empty() &&
                       (!options.tokens.empty() || !options.tls.client_ca_file.empty());
  return Require(address->IsLoopback() || guarded || options.allow_insecure,
                 absl::StrCat("other machines can reach ", options.listen,
                              ", so it needs TLS, and tokens or client certificates. To listen "
                              "without, give --allow-insecure or set server.allow_insecure"));
}

absl::Status ValidateMetrics(const ServerOptions& options) {
  if (options.metrics.listen.empty()) return absl::OkStatus();
  const absl::StatusOr<Address> address = Address::Parse("metrics", options.metrics.listen);
  if (!address.ok()) return address.status();
  return Require(address->IsLoopback() || options.metrics.allow_remote || options.allow_insecure,
                 absl::StrCat("other machines can reach ", options.metrics.listen,
                              ", and metrics show session names to anyone. To allow that, set "
                              "metrics.allow_remote"));
}

}  // namespace

OptionList MetricsOptions::List() {
  return {{"listen", &listen},
          {"allow_remote", &allow_remote},
          {"max_sessions_shown", &max_sessions_shown, 0, 10'000}};
}

OptionList LogOptions::List() { return {{"level", &level}, {"format", &format}}; }

OptionList TlsOptions::List() {
  return {{"cert_file", &cert_file}, {"key_file", &key_file}, {"client_ca_file", &client_ca_file}};
}

OptionList Limits::List() {
  return {{"max_sessions", &max_sessions, 1, 100'000},
          {"max_subscribers", &max_subscribers, 0, 1'000'000},
          {"max_subscribers_per_session", &max_subscribers_per_session, 0, 1'000'000},
          {"max_message_bytes", &max_message_bytes, 1 << 16, 1 << 27},
          {"max_points_per_scan", &max_points_per_scan, 1, 6'000'000},
          {"max_paths", &max_paths, 0, 1024},
          {"max_path_points", &max_path_points, 0, 1'000'000},
          {"max_name_bytes", &max_name_bytes, 1, service_internal::kLongestNameBytes},
          {"max_grid_cells", &max_grid_cells, 400, 4'000'000},
          {"max_resume_bytes", &max_resume_bytes, 0, 1 << 30},
          {"max_message_elements", &max_message_elements, 1000, 100'000'000},
          {"max_memory_mib", &max_memory_mib, 0, 1 << 24},
          {"max_session_memory_mib", &max_session_memory_mib, 16, 1 << 16},
          {"max_unsent_bytes", &max_unsent_bytes, 1 << 16, 1 << 30},
          {"time_slice_s", &time_slice_s, 0.001, 3600},
          {"max_tracked_clusters", &max_tracked_clusters, 1, 1'000'000},
          {"max_corridor_samples", &max_corridor_samples, 10'000, 1 << 30}};
}

OptionList ServerOptions::List() {
  return Join({InGroup("server", {{"listen", &listen},
                                  {"threads", &threads, 0, 255},
                                  {"allow_insecure", &allow_insecure},
                                  {"drain_timeout_s", &drain_timeout_s, 0, 600},
                                  {"keepalive_s", &keepalive_s, 1, 3600},
                                  {"resume_grace_s", &resume_grace_s, 0, 3600},
                                  {"idle_timeout_s", &idle_timeout_s, 0.1, 86'400},
                                  {"stale_after_s", &stale_after_s, 0.001, 86'400},
                                  {"max_sensor_wait_s", &max_sensor_wait_s, 0, 0.5}}),
               InGroup("metrics", metrics.List()), InGroup("log", log.List()),
               InGroup("tls", tls.List()), InGroup("limits", limits.List()),
               InGroup("engine", engine.List())});
}

absl::Status ServerOptions::Validate() const {
  return FirstError(
      {CheckOptions(ServerOptions(*this).List()),
       service_internal::CheckGridSize(engine.grid, limits),
       Require(log.level == "info" || log.level == "warning" || log.level == "off",
               "log.level must be info, warning or off"),
       Require(log.format == "json" || log.format == "text", "log.format must be json or text"),
       ValidateTokens(tokens), ValidateTls(tls), ValidateListen(*this), ValidateMetrics(*this)});
}

}  // namespace sightline
