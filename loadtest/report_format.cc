#include "loadtest/report_format.h"

#include <nlohmann/json.hpp>

#include "absl/strings/str_format.h"

namespace sightline::load {
namespace {

using Json = nlohmann::ordered_json;

std::string Row(const VehicleReport& vehicle) {
  const LatencyHistogram& latencies = vehicle.latencies;
  return absl::StrFormat("%7d %7d %7d %8.1f %8.1f %8.1f %10.0f %6d  %s\n", vehicle.scans_due,
                         vehicle.scans_dropped(), vehicle.results_missed, latencies.QuantileMs(0.5),
                         latencies.QuantileMs(0.99), latencies.max_ms(), vehicle.longest_silence_ms,
                         vehicle.epochs, vehicle.name);
}

Json Describe(const VehicleReport& vehicle) {
  Json latency;
  if (vehicle.latencies.count() > 0) {
    latency = {{"p50", vehicle.latencies.QuantileMs(0.5)},
               {"p99", vehicle.latencies.QuantileMs(0.99)},
               {"max", vehicle.latencies.max_ms()}};
  }
  return {{"name", vehicle.name},
          {"scans_due", vehicle.scans_due},
          {"scans_dropped", vehicle.scans_dropped()},
          {"results_received", vehicle.latencies.count()},
          {"results_missed", vehicle.results_missed},
          {"latency_ms", latency},
          {"longest_silence_ms", vehicle.longest_silence_ms},
          {"max_send_delay_ms", vehicle.max_send_delay_ms},
          {"epochs", vehicle.epochs}};
}

Json Describe(const TrialReport& trial) {
  Json server;
  if (trial.server) {
    server = {{"cpu_cores", trial.server->cpu_cores},
              {"peak_memory_mib", trial.server->peak_memory_mib},
              {"memory_growth_mib", trial.server->memory_growth_mib}};
  }
  Json vehicles = Json::array();
  for (const VehicleReport& vehicle : trial.vehicles) vehicles.push_back(Describe(vehicle));
  return {{"duration_s", trial.duration_s},
          {"subscribers_per_vehicle", trial.subscribers_per_vehicle},
          {"total", Describe(trial.Total())},
          {"server", server},
          {"generator_cpu_cores", trial.generator_cpu_cores},
          {"vehicles", vehicles}};
}

}  // namespace

std::string ToText(const TrialReport& trial) {
  std::string text =
      "  scans dropped  missed   p50 ms   p99 ms   max ms silence ms epochs  vehicle\n";
  for (const VehicleReport& vehicle : trial.vehicles) text += Row(vehicle);
  const VehicleReport total = trial.Total();
  text += Row(total) + '\n';
  if (trial.server) {
    absl::StrAppendFormat(&text, "Server     %.2f cores, at most %.0f MiB, growing by %.1f MiB\n",
                          trial.server->cpu_cores, trial.server->peak_memory_mib,
                          trial.server->memory_growth_mib);
  } else {
    text += "Server     not measured; that needs --metrics, and a second of load\n";
  }
  absl::StrAppendFormat(&text, "Generator  %.2f cores, at most %.1f ms behind its schedule\n",
                        trial.generator_cpu_cores, total.max_send_delay_ms);
  return text;
}

std::string ToLine(const TrialReport& trial) {
  const VehicleReport total = trial.Total();
  return absl::StrFormat("%d vehicles: p99 %.1f ms, %d of %d scans dropped, %d results missed",
                         trial.vehicles.size(), total.latencies.QuantileMs(0.99),
                         total.scans_dropped(), total.scans_due, total.results_missed);
}

std::string ToJson(std::span<const TrialReport> trials, std::optional<int> capacity) {
  Json json = {{"trials", Json::array()}};
  for (const TrialReport& trial : trials) json["trials"].push_back(Describe(trial));
  if (capacity) json["capacity"] = *capacity;
  return json.dump(2, ' ', false, Json::error_handler_t::replace) + '\n';
}

}  // namespace sightline::load
