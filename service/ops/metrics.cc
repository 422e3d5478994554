#include "service/ops/metrics.h"

#include <prometheus/counter.h>
#include <prometheus/gauge.h>
#include <prometheus/histogram.h>
#include <prometheus/registry.h>
#include <prometheus/text_serializer.h>

#include <array>
#include <map>

#include "absl/strings/ascii.h"
#include "absl/strings/strip.h"
#include "engine/result.h"
#include "service/ops/snapshot_series.h"
#include "sightline/v1/perception.pb.h"

namespace sightline::service_internal {
namespace {

using prometheus::Counter;
using prometheus::Gauge;
using prometheus::Histogram;

// Buckets are finest below 0.1 s, the scan period of a 10 Hz sensor.
Histogram::BucketBoundaries SecondsBuckets() {
  return {0.0001, 0.00025, 0.0005, 0.001, 0.002, 0.004, 0.007, 0.01, 0.015, 0.02,
          0.03,   0.05,    0.075,  0.1,   0.15,  0.25,  0.5,   1,    2.5};
}

constexpr std::array kErrorReasonNames = {"invalid", "unauthenticated", "denied",
                                          "limit",   "name_taken",      "resume_failed",
                                          "idle",    "abandoned",       "engine"};
static_assert(kErrorReasonNames.size() == static_cast<int>(ErrorReason::kEngine) + 1);

std::string CauseLabel(int cause) {
  return absl::AsciiStrToLower(absl::StripPrefix(v1::WarningCause_Name(cause), "WARNING_CAUSE_"));
}

}  // namespace

const char* NameOf(ErrorReason reason) { return kErrorReasonNames[static_cast<int>(reason)]; }

struct Metrics::Series {
  // Every series exists from the start, so that a rate over its first event is defined.
  Series() {
    auto& stage_family = Family<Histogram>("stage_duration_seconds", "Wall time of one stage.");
    for (int stage = 0; stage < kStageCount; ++stage) {
      stages[stage] = &stage_family.Add({{"stage", kStageNames[stage]}}, SecondsBuckets());
    }
    auto& warning_family = Family<Counter>("warnings_total", "Warnings about vehicles' input.");
    for (int cause = v1::WarningCause_MIN + 1; cause <= v1::WarningCause_MAX; ++cause) {
      warnings[cause] = &warning_family.Add({{"cause", CauseLabel(cause)}});
    }
    auto& drop_family = Family<Counter>("scans_dropped_total", "Scans without a result.");
    dropped = {{v1::WARNING_CAUSE_SCAN_SKIPPED, &drop_family.Add({{"reason", "skipped"}})},
               {v1::WARNING_CAUSE_NO_POSE, &drop_family.Add({{"reason", "no_pose"}})},
               {v1::WARNING_CAUSE_BAD_SCAN, &drop_family.Add({{"reason", "bad_scan"}})},
               {v1::WARNING_CAUSE_UPLINK_SLOW, &drop_family.Add({{"reason", "uplink_slow"}})},
               {v1::WARNING_CAUSE_NO_MEMORY, &drop_family.Add({{"reason", "no_memory"}})}};
    auto& error_family = Family<Counter>("errors_total", "Calls refused and sessions failed.");
    for (size_t reason = 0; reason < errors.size(); ++reason) {
      errors[reason] = &error_family.Add({{"reason", kErrorReasonNames[reason]}});
    }
    Family<Gauge>("build_info", "Always 1.").Add({{"version", SIGHTLINE_VERSION}}).Set(1);
    Single<Gauge>("process_start_time_seconds", "Unix time of the server's start.")
        .SetToCurrentTime();
  }

  template <typename Metric>
  prometheus::Family<Metric>& Family(const std::string& name, const std::string& help) {
    return prometheus::detail::Builder<Metric>()
        .Name("sightline_" + name)
        .Help(help)
        .Register(registry);
  }
  Histogram& Durations(const std::string& name, const std::string& help) {
    return Family<Histogram>(name, help).Add({}, SecondsBuckets());
  }
  template <typename Metric>
  Metric& Single(const std::string& name, const std::string& help) {
    return Family<Metric>(name, help).Add({});
  }

  prometheus::Registry registry;
  std::array<Histogram*, kStageCount> stages = {};
  std::map<int, Counter*> warnings;
  std::map<int, Counter*> dropped;
  std::array<Counter*, kErrorReasonNames.size()> errors = {};
  Histogram& engine = Durations("engine_duration_seconds", "Wall time of the engine for a scan.");
  Histogram& wait = Durations("scan_wait_seconds", "From a scan's last data to its engine start.");
  Histogram& latency = Durations("scan_latency_seconds", "From a scan's last data to its result.");
  Histogram& age = Family<Histogram>("result_age_seconds",
                                     "From a live scan's end on the vehicle to its result.")
                       .Add({}, Histogram::BucketBoundaries{0.01, 0.02, 0.05, 0.075, 0.1, 0.15, 0.2,
                                                            0.3, 0.5, 0.75, 1, 2.5, 5, 15});
  Counter& stale =
      Single<Counter>("stale_results_total", "Live results that were stale when published.");
  Counter& processed = Single<Counter>("scans_processed_total", "Scans answered with a result.");
  Counter& packets = Single<Counter>("packets_total", "Sensor packets received.");
  Counter& poses = Single<Counter>("poses_total", "Poses received.");
  Counter& missed = Single<Counter>("missed_results_total", "Results that slow receivers missed.");
  Counter& opened = Single<Counter>("sessions_opened_total", "Sessions opened.");
  Counter& resumed = Single<Counter>("sessions_resumed_total", "Times that a session was resumed.");
  Counter& received = Single<Counter>("received_bytes_total", "Bytes of vehicles' requests.");
  Counter& sent = Single<Counter>("sent_bytes_total", "Bytes of streamed responses.");
};

Metrics::Metrics() : series_(std::make_unique<Series>()) {}
Metrics::~Metrics() = default;

std::string Metrics::Render(const ServerSnapshot& snapshot) const {
  std::vector<prometheus::MetricFamily> families = series_->registry.Collect();
  AddSnapshotSeries(snapshot, &families);
  return prometheus::TextSerializer().Serialize(families);
}

void Metrics::CountProcessedScan(const Result& result) {
  for (int stage = 0; stage < kStageCount; ++stage) {
    series_->stages[stage]->Observe(ToSeconds(result.stage_ns[stage]));
  }
  series_->engine.Observe(ToSeconds(result.total_ns));
  series_->processed.Increment();
}

void Metrics::ObserveDelays(Clock::duration wait, Clock::duration latency) {
  series_->wait.Observe(Seconds(wait));
  series_->latency.Observe(Seconds(latency));
}

void Metrics::ObserveResultAge(Clock::duration age, bool stale) {
  series_->age.Observe(Seconds(age));
  if (stale) series_->stale.Increment();
}

void Metrics::CountDroppedScans(int cause, uint64_t scans) {
  series_->dropped.at(cause)->Increment(scans);
}
void Metrics::CountError(ErrorReason reason) {
  series_->errors[static_cast<int>(reason)]->Increment();
}
void Metrics::CountPackets(int packets) { series_->packets.Increment(packets); }
void Metrics::CountPoses(int poses) { series_->poses.Increment(poses); }
void Metrics::CountWarnings(int cause, uint64_t cases) {
  series_->warnings.at(cause)->Increment(cases);
}
void Metrics::CountMissedResults(uint64_t results) { series_->missed.Increment(results); }
void Metrics::CountOpenedSession() { series_->opened.Increment(); }
void Metrics::CountResumedSession() { series_->resumed.Increment(); }
void Metrics::CountReceivedBytes(size_t bytes) { series_->received.Increment(bytes); }
void Metrics::CountSentBytes(size_t bytes) { series_->sent.Increment(bytes); }

}  // namespace sightline::service_internal
