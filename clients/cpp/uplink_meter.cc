#include "clients/cpp/uplink_meter.h"

#include <algorithm>
#include <chrono>
#include <cstdint>

namespace sightline::client::internal {
namespace {

using std::chrono::milliseconds;

// The queue that is allowed on the link. It must cover the usual jitter of a mobile link.
constexpr milliseconds kMaxUplinkQueue{100};
// Less than this, such as a few poses, counts as nothing in flight.
constexpr uint64_t kFewBytes = 4096;

}  // namespace

UplinkMeter::UplinkMeter(const v1::Echo& first, Time now)
    : opened_(now), delivered_{{first.probe_arrived_ns(), 0}} {
  clock_.Add(first, now);
}

v1::Probe UplinkMeter::Probe(Time now) {
  // The probe that confirms a result may itself wait behind a scan.
  constexpr milliseconds kMaxResultQueue{300};
  constexpr size_t kMaxProbes = 4096;
  v1::Probe probe;
  probe.set_sent_ns(Nanoseconds(now));
  probe.set_results_received(results_);
  probe.set_max_in_flight_ns(Nanoseconds(RoundTrip() + kMaxResultQueue));
  const bool clear = in_flight_bytes() < kFewBytes;
  if (probes_.size() < kMaxProbes) probes_.push_back({probe.sent_ns(), written_bytes_, clear});
  if (clear) last_clear_probe_ = now;
  probed_bytes_ = written_bytes_;
  probed_results_ = results_;
  last_probe_ = now;
  return probe;
}

void UplinkMeter::OnEcho(const v1::Echo& echo, Time now) {
  constexpr int64_t kRateWindowNs = 500'000'000;
  clock_.Add(echo, now);
  if (probes_.empty() || probes_.front().time_ns > echo.probe_sent_ns()) return;
  while (probes_.size() > 1 && probes_[1].time_ns <= echo.probe_sent_ns()) probes_.pop_front();
  if (probes_.front().clear) {
    clear_round_trips_ns_ = {clear_round_trips_ns_[1], Nanoseconds(now) - probes_.front().time_ns};
  }
  delivered_.push_back({echo.probe_arrived_ns(), probes_.front().bytes});
  probes_.pop_front();
  while (delivered_.size() > 2 &&
         delivered_.back().time_ns - delivered_[1].time_ns >= kRateWindowNs)
    delivered_.pop_front();
}

// On a link that is always full, no probe would show its bare delay, and the estimate of the clock
// would drift.
bool UplinkMeter::NeedsClearProbe(Time now) const {
  return now - last_clear_probe_ > std::chrono::seconds(10);
}

// The clock keeps the least round trip for minutes, but a handover may lengthen it at once. One
// slow probe does not count, because it may have met an outage.
SteadyClock::duration UplinkMeter::RoundTrip() const {
  constexpr int64_t kMaxLengthenedNs = 500'000'000;
  const std::chrono::nanoseconds lately(
      std::min({clear_round_trips_ns_[0], clear_round_trips_ns_[1], kMaxLengthenedNs}));
  return std::max<SteadyClock::duration>(clock_.round_trip(), lately);
}

bool UplinkMeter::HasRoom(bool congested, Time now) const {
  if (in_flight_bytes() < kFewBytes) return true;
  if (congested && NeedsClearProbe(now)) return false;
  const SteadyClock::duration allowed = RoundTrip() + kMaxUplinkQueue;
  const Mark& oldest = delivered_.front();
  const Mark& newest = delivered_.back();
  // Nothing is known of the rate until the first data has been confirmed.
  if (newest.bytes < kFewBytes) return now - opened_ < clock_.round_trip();
  return static_cast<double>(in_flight_bytes()) * (newest.time_ns - oldest.time_ns) <=
         static_cast<double>(newest.bytes - oldest.bytes) * Nanoseconds(allowed);
}

UplinkMeter::Time UplinkMeter::ProbeDue(bool scan_waits, Time now) const {
  constexpr uint64_t kBytesPerProbe = 64 << 10;
  constexpr milliseconds kBusyPeriod{40};
  constexpr milliseconds kIdlePeriod{250};
  const uint64_t unprobed_bytes = written_bytes_ - probed_bytes_;
  const bool clear_probe_due =
      in_flight_bytes() < kFewBytes && now - last_clear_probe_ > std::chrono::seconds(1);
  if (results_ > probed_results_ || clear_probe_due ||
      unprobed_bytes >= (scan_waits ? kFewBytes / 4 : kBytesPerProbe))
    return now;
  return last_probe_ + (unprobed_bytes > 0 ? kBusyPeriod : kIdlePeriod);
}

}  // namespace sightline::client::internal
