#include "clients/results/run_summary.h"

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>
#include <utility>

#include "clients/results/formats.h"

namespace sightline::internal {
namespace {

// Interpolates between neighbours, and rounds to a microsecond. 0 without values.
double QuantileMs(std::vector<float> values_ms, double share) {
  if (values_ms.empty()) return 0;
  std::ranges::sort(values_ms);
  const double rank = share * (values_ms.size() - 1);
  const double value_ms =
      std::lerp(values_ms[std::floor(rank)], values_ms[std::ceil(rank)], rank - std::floor(rank));
  return std::round(value_ms * 1000) / 1000;
}

}  // namespace

void RunSummary::Add(const v1::ScanResult& result) {
  const v1::Header& header = result.header();
  ++scans_;
  sensors_.Add(header);
  last_scan_ = header.scan();
  degraded_scans_ += header.quality().degraded();
  epochs_ += std::exchange(epoch_, header.epoch()) != header.epoch();
  engine_ms_.push_back(result.figures().engine_ns() * 1e-6);
  for (const v1::StageTime& stage : result.figures().stages()) {
    stage_ms_[stage.stage()].push_back(stage.duration_ns() * 1e-6);
  }
}

std::string RunSummary::ToJson(const RunOutcome& outcome) const {
  nlohmann::ordered_json summary;
  summary["scans"] = scans_;
  summary["scans_dropped"] = scans_ == 0 ? 0 : last_scan_ + 1 - scans_;
  summary["scans_degraded"] = degraded_scans_;
  summary["epochs"] = epochs_;
  summary["warnings"] = outcome.warnings;
  for (const auto& [last, faulty_results] : sensors_.sensors()) {
    nlohmann::ordered_json& sensor = summary["sensors"][last.name()];
    sensor["scans"] = last.scans();
    sensor["condition"] = LastWord(v1::SensorCondition_Name(last.condition()));
    sensor["faulty_results"] = nlohmann::ordered_json::object();
    for (const auto& [condition, results] : faulty_results)
      sensor["faulty_results"][LastWord(v1::SensorCondition_Name(condition))] = results;
  }
  summary["interrupted"] = outcome.interrupted;
  summary["engine_ms_median"] = QuantileMs(engine_ms_, 0.5);
  summary["engine_ms_p99"] = QuantileMs(engine_ms_, 0.99);
  summary["engine_ms_max"] = QuantileMs(engine_ms_, 1);
  for (const auto& [stage, durations_ms] : stage_ms_) {
    summary["stage_ms_median"][stage] = QuantileMs(durations_ms, 0.5);
  }
  return summary.dump(2) + "\n";
}

}  // namespace sightline::internal
