#ifndef SIGHTLINE_SERVICE_OPS_LOG_H_
#define SIGHTLINE_SERVICE_OPS_LOG_H_

#include <cstdint>
#include <initializer_list>
#include <memory>
#include <string>
#include <utility>

namespace spdlog {
class logger;
}  // namespace spdlog

namespace sightline {
struct LogOptions;
}  // namespace sightline

namespace sightline::service_internal {

// The server's structured log, on standard error. Text from clients is escaped, so an entry is
// always one line. Thread-safe, and never waits for standard error.
class Log {
 public:
  // Keys and values. A field with an empty value is left out.
  using Fields = std::initializer_list<std::pair<const char*, std::string>>;

  explicit Log(const LogOptions& options);
  // Gives the last entries a moment to be written.
  void Flush() const;
  int64_t dropped_entries() const;

  void Info(const char* event, Fields fields = {}) const;
  void Warning(const char* event, Fields fields) const;

  // Redirects the gRPC library's errors, such as failed handshakes, to this log. This affects the
  // whole process and cannot be undone.
  void TakeOverGrpcLog() const;

 private:
  std::string Format(const char* event, Fields fields) const;

  bool json_;
  std::shared_ptr<spdlog::logger> logger_;
};

}  // namespace sightline::service_internal

#endif  // SIGHTLINE_SERVICE_OPS_LOG_H_
