#include "loadtest/report.h"

#include <algorithm>
#include <span>

namespace sightline::load {
namespace {

double MedianMemoryMib(std::span<const ServerSample> samples) {
  std::vector<double> values;
  for (const ServerSample& sample : samples) values.push_back(sample.memory_mib);
  std::sort(values.begin(), values.end());
  return values[values.size() / 2];
}

}  // namespace

std::optional<ServerReport> Summarise(const std::vector<ServerSample>& samples) {
  const size_t third = samples.size() / 3;
  if (third == 0) return std::nullopt;
  ServerReport report;
  for (size_t i = 0; i < samples.size(); ++i) {
    report.peak_memory_mib = std::max(report.peak_memory_mib, samples[i].memory_mib);
    // A counter falls when its server restarts.
    if (i > 0) report.cpu_cores += std::max(0.0, samples[i].cpu_s - samples[i - 1].cpu_s);
  }
  report.cpu_cores /= samples.back().time_s - samples.front().time_s;
  const std::span<const ServerSample> settled = std::span(samples).last(2 * third);
  report.memory_growth_mib =
      MedianMemoryMib(settled.last(third)) - MedianMemoryMib(settled.first(third));
  return report;
}

VehicleReport TrialReport::Total() const {
  VehicleReport total = {.name = "all"};
  for (const VehicleReport& vehicle : vehicles) {
    total.scans_due += vehicle.scans_due;
    total.scans_answered += vehicle.scans_answered;
    total.results_missed += vehicle.results_missed;
    total.latencies.Merge(vehicle.latencies);
    total.epochs = std::max(total.epochs, vehicle.epochs);
    total.longest_silence_ms = std::max(total.longest_silence_ms, vehicle.longest_silence_ms);
    total.max_send_delay_ms = std::max(total.max_send_delay_ms, vehicle.max_send_delay_ms);
  }
  return total;
}

bool TrialReport::Holds(double target_p99_ms) const {
  constexpr double kMinShareReceived = 0.99;
  const VehicleReport total = Total();
  const int64_t results_due = total.scans_due * std::max(1, subscribers_per_vehicle);
  return results_due > 0 && total.latencies.count() >= kMinShareReceived * results_due &&
         total.latencies.QuantileMs(0.99) < target_p99_ms;
}

}  // namespace sightline::load
