#include "service/metrics.h"

#include <prometheus/counter.h>
#include <prometheus/exposer.h>
#include <prometheus/gauge.h>
#include <prometheus/histogram.h>
#include <prometheus/registry.h>

#include <array>
#include <map>
#include <stdexcept>

#include "absl/strings/ascii.h"
#include "absl/strings/strip.h"
#include "engine/result.h"
#include "sightline/v1/perception.pb.h"

namespace sightline::service_internal {
namespace {

using prometheus::Counter;
using prometheus::Gauge;
using prometheus::Histogram;

// Finest below 0.1 s, the time that a sensor takes for one turn.
Histogram::BucketBoundaries SecondsBuckets() {
  return {0.0001, 0.00025, 0.0005, 0.001, 0.002, 0.004, 0.007, 0.01, 0.015, 0.02,
          0.03,   0.05,    0.075,  0.1,   0.15,  0.25,  0.5,   1,    2.5};
}

double Seconds(Clock::duration duration) { return std::chrono::duration<double>(duration).count(); }

std::string CauseLabel(int cause) {
  return absl::AsciiStrToLower(absl::StripPrefix(v1::WarningCause_Name(cause), "WARNING_CAUSE_"));
}

}  // namespace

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
  }

  template <typename Metric>
  prometheus::Family<Metric>& Family(const std::string& name, const std::string& help) {
    return prometheus::detail::Builder<Metric>()
        .Name("sightline_" + name)
        .Help(help)
        .Register(*registry);
  }
  Histogram& Durations(const std::string& name, const std::string& help) {
    return Family<Histogram>(name, help).Add({}, SecondsBuckets());
  }
  template <typename Metric>
  Metric& Single(const std::string& name, const std::string& help) {
    return Family<Metric>(name, help).Add({});
  }

  std::shared_ptr<prometheus::Registry> registry = std::make_shared<prometheus::Registry>();
  std::array<Histogram*, kStageCount> stages = {};
  std::map<int, Counter*> warnings;
  Histogram& engine = Durations("engine_duration_seconds", "Wall time of the engine for a scan.");
  Histogram& wait = Durations("scan_wait_seconds", "From a scan's last data to its engine start.");
  Histogram& latency = Durations("scan_latency_seconds", "From a scan's last data to its result.");
  Counter& processed = Single<Counter>("scans_processed_total", "Scans answered with a result.");
  Counter& dropped = Single<Counter>("scans_dropped_total", "Scans skipped, bad or without pose.");
  Counter& packets = Single<Counter>("packets_total", "Sensor packets received.");
  Counter& poses = Single<Counter>("poses_total", "Poses received.");
  Counter& missed = Single<Counter>("missed_results_total", "Results that slow receivers missed.");
  Gauge& sessions = Single<Gauge>("sessions", "Open sessions.");
  Gauge& subscribers = Single<Gauge>("subscribers", "Open subscriptions.");
  std::unique_ptr<prometheus::Exposer> exposer;
};

Metrics::Metrics() : series_(std::make_unique<Series>()) {}
Metrics::~Metrics() = default;

std::optional<int> Metrics::Expose(const std::string& address) {
  try {
    series_->exposer = std::make_unique<prometheus::Exposer>(address);
  } catch (const std::runtime_error&) {
    return std::nullopt;
  }
  series_->exposer->RegisterCollectable(series_->registry);
  return series_->exposer->GetListeningPorts().front();
}

void Metrics::CountProcessedScan(const Result& result, Clock::duration wait,
                                 Clock::duration latency) {
  for (int stage = 0; stage < kStageCount; ++stage) {
    series_->stages[stage]->Observe(ToSeconds(result.stage_ns[stage]));
  }
  series_->engine.Observe(ToSeconds(result.total_ns));
  series_->wait.Observe(Seconds(wait));
  series_->latency.Observe(Seconds(latency));
  series_->processed.Increment();
}

void Metrics::CountDroppedScan() { series_->dropped.Increment(); }
void Metrics::CountPackets(int packets) { series_->packets.Increment(packets); }
void Metrics::CountPoses(int poses) { series_->poses.Increment(poses); }
void Metrics::CountWarning(int cause) { series_->warnings.at(cause)->Increment(); }
void Metrics::CountMissedResults(uint64_t results) { series_->missed.Increment(results); }
void Metrics::SetSessions(int sessions) { series_->sessions.Set(sessions); }
void Metrics::SetSubscribers(int subscribers) { series_->subscribers.Set(subscribers); }

}  // namespace sightline::service_internal
