#ifndef SIGHTLINE_CLIENTS_CLI_FILE_DESCRIPTOR_H_
#define SIGHTLINE_CLIENTS_CLI_FILE_DESCRIPTOR_H_

#include <poll.h>
#include <unistd.h>

#include <utility>

namespace sightline::cli {

// Owns a file descriptor, or holds -1.
class FileDescriptor {
 public:
  explicit FileDescriptor(int number = -1) : number_(number) {}
  FileDescriptor(FileDescriptor&& other) noexcept : number_(std::exchange(other.number_, -1)) {}
  FileDescriptor& operator=(FileDescriptor&& other) noexcept {
    std::swap(number_, other.number_);
    return *this;
  }
  ~FileDescriptor() {
    if (is_open()) close(number_);
  }

  int number() const { return number_; }
  bool is_open() const { return number_ >= 0; }

  // Waits for up to `timeout_ms`, and returns whether a read would not block.
  bool AwaitInput(int timeout_ms) const {
    pollfd request = {.fd = number_, .events = POLLIN};
    return poll(&request, 1, timeout_ms) > 0;
  }

 private:
  int number_;
};

}  // namespace sightline::cli

#endif  // SIGHTLINE_CLIENTS_CLI_FILE_DESCRIPTOR_H_
