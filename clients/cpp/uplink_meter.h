#ifndef SIGHTLINE_CLIENTS_CPP_UPLINK_METER_H_
#define SIGHTLINE_CLIENTS_CPP_UPLINK_METER_H_

#include <array>
#include <cstdint>
#include <deque>

#include "clients/cpp/server_clock.h"

namespace sightline::client::internal {

// Measures what one call has in flight, from the echoes of its probes, and says when the link has
// room for another scan. Not thread-safe.
//
// At the rate at which the link has lately delivered, all that is in flight must be through within
// the round trip and a little more. So buffers on the way never hold much more than one scan,
// however large they are.
class UplinkMeter {
 public:
  using Time = SteadyClock::time_point;

  // `first` is the echo to the call's `open`.
  UplinkMeter(const v1::Echo& first, Time now);

  const ServerClock& clock() const { return clock_; }

  void OnWritten(size_t bytes) { written_bytes_ += bytes; }
  // Returns a probe to write now.
  v1::Probe Probe(Time now);
  void OnEcho(const v1::Echo& echo, Time now);
  // A whole result has arrived.
  void OnResult() { ++results_; }

  // `congested`: scans are being left out.
  bool HasRoom(bool congested, Time now) const;
  // `scan_waits`: for HasRoom.
  Time ProbeDue(bool scan_waits, Time now) const;

 private:
  // The bytes that had been written, or had arrived, at a time.
  struct Mark {
    int64_t time_ns = 0;
    uint64_t bytes = 0;
    bool clear = false;  // A probe with nothing in flight before it.
  };

  uint64_t in_flight_bytes() const { return written_bytes_ - delivered_.back().bytes; }
  bool NeedsClearProbe(Time now) const;
  SteadyClock::duration RoundTrip() const;

  ServerClock clock_;
  uint64_t written_bytes_ = 0;
  uint64_t probed_bytes_ = 0;
  uint64_t results_ = 0;
  uint64_t probed_results_ = 0;
  Time opened_;
  Time last_probe_;
  Time last_clear_probe_;  // The last one with nothing in flight before it.
  std::array<int64_t, 2> clear_round_trips_ns_ = {};  // Of the last two such probes.
  std::deque<Mark> probes_;                           // Those without an echo, on our clock.
  std::deque<Mark> delivered_;  // The last echoes, on the server's clock. Never empty.
};

}  // namespace sightline::client::internal

#endif  // SIGHTLINE_CLIENTS_CPP_UPLINK_METER_H_
