#ifndef SIGHTLINE_CLIENTS_CPP_REQUEST_LOG_H_
#define SIGHTLINE_CLIENTS_CPP_REQUEST_LOG_H_

#include <cstdint>
#include <deque>
#include <memory>

#include "sightline/v1/perception.pb.h"

namespace sightline::client::internal {

// The requests that a session may still have to write. A replay keeps each until the server
// acknowledges it, and a live session only until it is written. Not thread-safe.
class RequestLog {
 public:
  using Request = std::shared_ptr<v1::IngestRequest>;

  explicit RequestLog(bool replay) : replay_(replay) {}

  // The sender must wait while this is true.
  bool full() const;
  void Add(Request request);

  bool HasUnwritten() const { return written_ < entries_.size(); }
  Request TakeUnwritten();

  // Reports that the server has consumed this many requests, including `open`.
  void Acknowledge(uint64_t requests);
  // Prepares for a new call. A replay will write again what was not acknowledged. A live session
  // drops its old data, and writes only its newest paths again.
  void Rewind();

 private:
  struct Entry {
    Request request;
    size_t bytes = 0;
  };

  void PopFront();

  bool replay_;
  std::deque<Entry> entries_;
  size_t bytes_ = 0;
  size_t written_ = 0;  // The number of entries written on the current call.
  uint64_t acknowledged_ = 1;
  Request newest_paths_;
};

}  // namespace sightline::client::internal

#endif  // SIGHTLINE_CLIENTS_CPP_REQUEST_LOG_H_
