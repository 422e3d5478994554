#include "service/ops/stderr_writer.h"

#include <pthread.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <chrono>
#include <csignal>
#include <cstdint>
#include <string_view>
#include <thread>

namespace sightline::service_internal {

// It is never destroyed, because its thread may be stuck in a write when the process exits.
StderrWriter& StderrWriter::Get() {
  static StderrWriter& writer = *new StderrWriter;
  return writer;
}

StderrWriter::StderrWriter() { std::thread(&StderrWriter::Run, this).detach(); }

void StderrWriter::Write(std::string_view line) {
  constexpr size_t kMaxWaitingBytes = 1 << 20;
  const MutexLock lock(&mutex_);
  if (waiting_.size() > kMaxWaitingBytes) {
    ++dropped_lines_;
    return;
  }
  waiting_ += line;
  changed_.SignalAll();
}

void StderrWriter::Flush() {
  const auto deadline = std::chrono::steady_clock::now() + std::chrono::milliseconds(300);
  const MutexLock lock(&mutex_);
  while (writing_ || !waiting_.empty()) {
    if (!changed_.WaitUntil(&mutex_, deadline)) return;
  }
}

int64_t StderrWriter::dropped_lines() const {
  const MutexLock lock(&mutex_);
  return dropped_lines_;
}

void StderrWriter::Run() {
  // A closed pipe then fails the write and not the process, and other signals go to other threads.
  sigset_t all;
  sigfillset(&all);
  pthread_sigmask(SIG_BLOCK, &all, nullptr);
  for (std::string text;; text.clear()) {
    {
      const MutexLock lock(&mutex_);
      writing_ = false;
      changed_.SignalAll();
      while (waiting_.empty()) changed_.Wait(&mutex_);
      text.swap(waiting_);
      writing_ = true;
    }
    for (std::string_view rest = text; !rest.empty();) {
      const ssize_t written = write(STDERR_FILENO, rest.data(), rest.size());
      if (written < 0 && errno != EINTR) break;
      rest.remove_prefix(std::max<ssize_t>(written, 0));
    }
  }
}

}  // namespace sightline::service_internal
