#ifndef SIGHTLINE_SERVICE_LOG_H_
#define SIGHTLINE_SERVICE_LOG_H_

#include <memory>
#include <string>

namespace spdlog {
class logger;
}  // namespace spdlog

namespace sightline::service_internal {

// The server's log, on standard error. One entry is one line, whatever a client put in its text.
class Log {
 public:
  explicit Log(bool enabled);

  void Info(const std::string& session, const std::string& message) const;
  void Warning(const std::string& session, const std::string& message) const;

 private:
  std::shared_ptr<spdlog::logger> logger_;
};

}  // namespace sightline::service_internal

#endif  // SIGHTLINE_SERVICE_LOG_H_
