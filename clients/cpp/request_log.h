#ifndef SIGHTLINE_CLIENTS_CPP_REQUEST_LOG_H_
#define SIGHTLINE_CLIENTS_CPP_REQUEST_LOG_H_

#include <cstdint>
#include <deque>
#include <memory>

#include "sightline/v1/perception.pb.h"

namespace sightline::client::internal {

// The requests of a replay. Each is kept until the server acknowledges it, so that it can be
// written again on a new call. Not thread-safe.
class RequestLog {
 public:
  using Request = std::shared_ptr<v1::IngestRequest>;

  // The sender must wait while this is true.
  bool full() const;
  void Add(Request request);
  bool HasUnwritten() const { return written_ < entries_.size(); }
  Request TakeUnwritten();
  // Reports that the server has consumed this many requests, including `open`.
  void Acknowledge(uint64_t requests);
  // Prepares for a new call.
  void Rewind() { written_ = 0; }

 private:
  struct Entry {
    Request request;
    size_t bytes = 0;
  };

  std::deque<Entry> entries_;
  size_t bytes_ = 0;
  size_t written_ = 0;  // The number of entries written on the current call.
  uint64_t acknowledged_ = 1;
};

}  // namespace sightline::client::internal

#endif  // SIGHTLINE_CLIENTS_CPP_REQUEST_LOG_H_
