#ifndef SIGHTLINE_CLIENTS_CPP_REQUEST_LOG_H_
#define SIGHTLINE_CLIENTS_CPP_REQUEST_LOG_H_

#include <cstdint>
#include <deque>
#include <memory>

#include "sightline/v1/perception.pb.h"

namespace sightline::client::internal {

// A session's requests from being given until they need never be written again: for a replay, until
// the server acknowledges them; for a live session, until they are written. Not thread-safe.
class RequestLog {
 public:
  using Request = std::shared_ptr<v1::IngestRequest>;

  explicit RequestLog(bool replay) : replay_(replay) {}

  // The sender is to wait while it is full.
  bool full() const;
  void Add(Request request);

  bool HasUnwritten() const { return written_ < entries_.size(); }
  Request TakeUnwritten();

  // The server has taken up this many, the opening one included.
  void Acknowledge(uint64_t requests);
  // The call was lost. A replay will write again what was not acknowledged. A live session has no
  // use for old data, and only writes its newest paths again.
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
  size_t written_ = 0;  // Of the entries, on the present call.
  uint64_t acknowledged_ = 1;
  Request newest_paths_;
};

}  // namespace sightline::client::internal

#endif  // SIGHTLINE_CLIENTS_CPP_REQUEST_LOG_H_
