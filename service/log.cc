#include "service/log.h"

#include <spdlog/logger.h>
#include <spdlog/sinks/stdout_sinks.h>

#include "absl/strings/escaping.h"
#include "absl/strings/str_cat.h"

namespace sightline::service_internal {
namespace {

std::string Line(const std::string& session, const std::string& message) {
  return absl::StrCat("session=\"", absl::Utf8SafeCEscape(session), "\" message=\"",
                      absl::Utf8SafeCEscape(message), "\"");
}

}  // namespace

Log::Log(bool enabled)
    : logger_(std::make_shared<spdlog::logger>("sightline",
                                               std::make_shared<spdlog::sinks::stderr_sink_mt>())) {
  logger_->set_pattern("time=%Y-%m-%dT%H:%M:%S.%e%z level=%l %v");
  logger_->set_level(enabled ? spdlog::level::info : spdlog::level::off);
}

void Log::Info(const std::string& session, const std::string& message) const {
  logger_->log(spdlog::level::info, spdlog::string_view_t(Line(session, message)));
}

void Log::Warning(const std::string& session, const std::string& message) const {
  logger_->log(spdlog::level::warn, spdlog::string_view_t(Line(session, message)));
}

}  // namespace sightline::service_internal
