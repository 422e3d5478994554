#include "service/ops/snapshot_series.h"

#include <unistd.h>

#include <array>
#include <ctime>
#include <fstream>
#include <string>
#include <utility>

namespace sightline::service_internal {
namespace {

using prometheus::ClientMetric;
using prometheus::MetricFamily;

// By Prometheus's convention, a name that ends in "_total" is a counter.
MetricFamily Family(const std::string& name, const std::string& help) {
  return {
      "sightline_" + name, help,
      name.ends_with("_total") ? prometheus::MetricType::Counter : prometheus::MetricType::Gauge};
}

void AddSample(double value, std::vector<ClientMetric::Label> labels, MetricFamily* family) {
  family->metric.push_back({.label = std::move(labels), .counter = {value}, .gauge = {value}});
}

void AddSensorSeries(const ServerSnapshot& snapshot, std::vector<MetricFamily>* families) {
  constexpr std::array kFaults = {std::pair(SensorCondition::kSilent, "silent"),
                                  std::pair(SensorCondition::kCovered, "covered"),
                                  std::pair(SensorCondition::kMisaligned, "misaligned")};
  MetricFamily scans =
      Family("session_sensor_scans_total", "Scans of the sensor that were processed.");
  MetricFamily faults =
      Family("session_sensor_fault", "1 while the sensor has this fault, else 0.");
  for (const ServerSnapshot::Session& session : snapshot.shown) {
    for (const ServerSnapshot::Sensor& sensor : session.sensors) {
      AddSample(sensor.scans, {{"session", session.name}, {"sensor", sensor.name}}, &scans);
      for (const auto& [condition, fault] : kFaults) {
        AddSample(sensor.condition == condition ? 1 : 0,
                  {{"session", session.name}, {"sensor", sensor.name}, {"fault", fault}}, &faults);
      }
    }
  }
  families->push_back(std::move(scans));
  families->push_back(std::move(faults));
}

double CpuSeconds() {
  timespec time = {};
  clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &time);
  return time.tv_sec + 1e-9 * time.tv_nsec;
}

double ResidentBytes() {
  double total_pages = 0;
  double resident_pages = 0;
  std::ifstream("/proc/self/statm") >> total_pages >> resident_pages;
  return resident_pages * sysconf(_SC_PAGESIZE);
}

}  // namespace

void AddSnapshotSeries(const ServerSnapshot& snapshot, std::vector<MetricFamily>* families) {
  const auto single = [&](const char* name, const char* help, double value) {
    AddSample(value, {}, &families->emplace_back(Family(name, help)));
  };
  single("sessions", "Open sessions, interrupted ones too.", snapshot.sessions);
  single("sessions_interrupted", "Sessions that wait for their vehicle.",
         snapshot.interrupted_sessions);
  single("sessions_limit", "The most sessions that may be open.", snapshot.max_sessions);
  single("subscribers", "Open subscriptions.", snapshot.subscribers);
  single("worker_threads", "Threads that the engines share.", snapshot.worker_threads);
  single("process_cpu_seconds_total", "User and system time of the process.", CpuSeconds());
  single("process_resident_memory_bytes", "Resident memory of the process.", ResidentBytes());

  single("memory_leased_bytes", "Memory that sessions and subscribers are estimated to need.",
         snapshot.leased_bytes);
  single("memory_limit_bytes", "The most that they may need.", snapshot.max_memory_bytes);
  single("log_entries_dropped_total", "Log entries that standard error did not take in time.",
         snapshot.dropped_log_entries);
  if (snapshot.shown.empty()) return;
  using Session = ServerSnapshot::Session;
  const auto each = [&](const char* name, const char* help, auto field) {
    MetricFamily& family = families->emplace_back(Family(name, help));
    for (const Session& session : snapshot.shown) {
      AddSample(session.*field, {{"session", session.name}}, &family);
    }
  };
  each("session_scans_processed_total", "Scans answered.", &Session::scans_processed);
  each("session_scans_dropped_total", "Scans dropped.", &Session::scans_dropped);
  each("session_latency_seconds", "Latency of the last scan.", &Session::latency_s);
  each("session_scan_age_seconds", "Since the last result, or the opening.", &Session::scan_age_s);
  each("session_result_age_seconds", "Age of the last live result, from its measurement.",
       &Session::result_age_s);
  each("session_objects", "Objects in the last scan.", &Session::objects);
  each("session_subscribers", "Subscriptions to the session.", &Session::subscribers);
  AddSensorSeries(snapshot, families);
}

}  // namespace sightline::service_internal
