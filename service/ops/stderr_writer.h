#ifndef SIGHTLINE_SERVICE_OPS_STDERR_WRITER_H_
#define SIGHTLINE_SERVICE_OPS_STDERR_WRITER_H_

#include <cstdint>
#include <string>
#include <string_view>

#include "engine/core/mutex.h"

namespace sightline::service_internal {

// Writes lines to standard error on a thread of its own, so that a pipe which nobody reads stops
// nothing else. There is one for the process. Thread-safe.
class StderrWriter {
 public:
  static StderrWriter& Get();

  // Drops the line if a megabyte is waiting.
  void Write(std::string_view line);
  // Waits until all is written, but at most for a moment.
  void Flush();
  int64_t dropped_lines() const;

 private:
  StderrWriter();
  void Run();

  mutable Mutex mutex_;
  CondVar changed_;
  std::string waiting_ ABSL_GUARDED_BY(mutex_);
  bool writing_ ABSL_GUARDED_BY(mutex_) = false;
  int64_t dropped_lines_ ABSL_GUARDED_BY(mutex_) = 0;
};

}  // namespace sightline::service_internal

#endif  // SIGHTLINE_SERVICE_OPS_STDERR_WRITER_H_
