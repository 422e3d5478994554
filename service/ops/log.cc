#include "service/ops/log.h"

#include <grpc/support/log.h>
#include <spdlog/logger.h>
#include <spdlog/sinks/base_sink.h>

#include <cstdint>
#include <nlohmann/json.hpp>

#include "absl/strings/str_cat.h"
#include "service/ops/server_options.h"
#include "service/ops/stderr_writer.h"

namespace sightline::service_internal {
namespace {

// Returns a JSON string in pure ASCII, which cannot hold a control character or a line break.
std::string Quoted(const std::string& text) {
  return nlohmann::json(text).dump(-1, ' ', /*ensure_ascii=*/true,
                                   nlohmann::json::error_handler_t::replace);
}

class QueuedSink final : public spdlog::sinks::base_sink<std::mutex> {
  void sink_it_(const spdlog::details::log_msg& message) override {
    spdlog::memory_buf_t line;
    formatter_->format(message, line);
    StderrWriter::Get().Write({line.data(), line.size()});
  }
  void flush_() override { StderrWriter::Get().Flush(); }
};

}  // namespace

Log::Log(const LogOptions& options)
    : json_(options.format == "json"),
      logger_(std::make_shared<spdlog::logger>("sightline", std::make_shared<QueuedSink>())) {
  logger_->set_pattern(json_ ? R"({"time":"%Y-%m-%dT%H:%M:%S.%eZ","level":"%l",%v})"
                             : "time=%Y-%m-%dT%H:%M:%S.%eZ level=%l %v",
                       spdlog::pattern_time_type::utc);
  logger_->set_level(spdlog::level::from_str(options.level));
}

void Log::Flush() const { logger_->flush(); }

int64_t Log::dropped_entries() const { return StderrWriter::Get().dropped_lines(); }

void Log::Info(const char* event, Fields fields) const {
  logger_->log(spdlog::level::info, spdlog::string_view_t(Format(event, fields)));
}

void Log::Warning(const char* event, Fields fields) const {
  logger_->log(spdlog::level::warn, spdlog::string_view_t(Format(event, fields)));
}

void Log::TakeOverGrpcLog() const {
  static const Log* const log = new Log(*this);  // gRPC's threads may outlast any server.
  gpr_set_log_verbosity(GPR_LOG_SEVERITY_ERROR);
  gpr_set_log_function([](gpr_log_func_args* entry) {
    log->Warning("grpc", {{"message", entry->message}});
  });
}

std::string Log::Format(const char* event, Fields fields) const {
  std::string text = json_ ? "\"event\":" + Quoted(event) : absl::StrCat("event=", event);
  for (const auto& [key, value] : fields) {
    if (value.empty()) continue;
    absl::StrAppend(&text, json_ ? ",\"" : " ", key, json_ ? "\":" : "=", Quoted(value));
  }
  return text;
}

}  // namespace sightline::service_internal
