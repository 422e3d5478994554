#ifndef SIGHTLINE_CLIENTS_CPP_MAILBOX_H_
#define SIGHTLINE_CLIENTS_CPP_MAILBOX_H_

#include <algorithm>
#include <chrono>
#include <cstdint>
#include <deque>
#include <utility>

#include "clients/cpp/server_clock.h"
#include "sightline/v1/perception.pb.h"

namespace sightline::client::internal {

// Makes `newer` stand for `older` too: it gets the tiles that only `older` changed, and counts it
// as missed.
void AbsorbOlder(v1::ScanResult* older, v1::ScanResult* newer);
// Sets the age on arrival, and flags the result if that is too high.
void NoteAgeOnArrival(SteadyClock::duration since_departure, v1::ScanResult* result);

// The responses that have arrived, and that the program has yet to take. The stream is always read,
// so results wait here and not in gRPC's buffers, and old ones can be left out. Not thread-safe.
//
// A result is left out only for a newer one: a live one once it has waited for a moment, and a
// replay's once megabytes wait. `Response` is an IngestResponse or a SubscribeResponse.
template <typename Response>
class Mailbox {
 public:
  bool empty() const { return entries_.empty(); }
  // Only other responses than results can fill it.
  bool full() const { return entries_.size() >= kMaxEntries; }

  void Push(Response response, const ServerClock& clock, SteadyClock::time_point now) {
    Entry entry = {std::move(response), now, now};
    const v1::ScanResult& result = entry.response.result();
    if (result.has_age() && clock.known()) {
      entry.departure -= std::chrono::nanoseconds(
          std::max<int64_t>(clock.ToServer(now) - result.age().departure_ns(), 0));
    }
    if (!result.has_age()) entry.bytes = result.ByteSizeLong();
    bytes_ += entry.bytes;
    entries_.push_back(std::move(entry));
    LeaveOutOldResults(now);
  }

  Response Pop(SteadyClock::time_point now) {
    LeaveOutOldResults(now);
    Entry entry = std::move(entries_.front());
    entries_.pop_front();
    bytes_ -= entry.bytes;
    if (entry.response.result().has_age())
      NoteAgeOnArrival(now - entry.departure, entry.response.mutable_result());
    return std::move(entry.response);
  }

 private:
  static constexpr size_t kMaxEntries = 4096;
  static constexpr size_t kMaxReplayBytes = 4 << 20;
  static constexpr std::chrono::milliseconds kMaxLiveWait{50};

  struct Entry {
    Response response;
    SteadyClock::time_point arrival;
    SteadyClock::time_point departure;
    size_t bytes = 0;  // Only of a replay's result.
  };

  // A change of the session's state keeps the result before it.
  static bool Separates(const Response& response) {
    if constexpr (requires { response.has_state(); }) return response.has_state();
    return false;
  }

  void LeaveOutOldResults(SteadyClock::time_point now) {
    int older = -1;
    for (int i = 0; i < entries_.size(); ++i) {
      if (Separates(entries_[i].response)) older = -1;
      if (!entries_[i].response.has_result()) continue;
      if (older >= 0) {
        Entry& entry = entries_[older];
        const bool too_many = bytes_ > kMaxReplayBytes || entries_.size() > kMaxEntries / 2;
        if (entry.response.result().has_age() ? now - entry.arrival <= kMaxLiveWait : !too_many)
          return;
        AbsorbOlder(entry.response.mutable_result(), entries_[i--].response.mutable_result());
        bytes_ -= entry.bytes;
        entries_.erase(entries_.begin() + older);
      }
      older = i;
    }
  }

  std::deque<Entry> entries_;
  size_t bytes_ = 0;
};

}  // namespace sightline::client::internal

#endif  // SIGHTLINE_CLIENTS_CPP_MAILBOX_H_
