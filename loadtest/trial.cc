#include "loadtest/trial.h"

#include <algorithm>
#include <chrono>
#include <ctime>
#include <memory>
#include <thread>

#include "absl/strings/str_cat.h"
#include "clients/cli/stop_signal.h"
#include "loadtest/server_probe.h"

namespace sightline::load {
namespace {

using Fleet = std::vector<std::unique_ptr<Vehicle>>;

constexpr std::chrono::milliseconds kPollPeriod{50};
// A long trial takes this many samples of the servers, and a short one fewer.
constexpr int kMaxSamples = 600;
constexpr std::chrono::milliseconds kMinSamplePeriod{400};

Clock::duration Duration(double seconds) { return std::chrono::nanoseconds(FromSeconds(seconds)); }
double SecondsSince(Clock::time_point start) { return Milliseconds(Clock::now() - start) / 1000; }
double OwnCpuSeconds() { return static_cast<double>(std::clock()) / CLOCKS_PER_SEC; }

std::string NameOf(int vehicle, const TrialOptions& options) {
  return absl::StrCat(options.name_prefix, vehicle);
}

absl::Status Named(const std::string& vehicle, const absl::Status& status) {
  return {status.code(), absl::StrCat(vehicle, ": ", status.message())};
}

// False if the trial ends before `time`.
bool RunUntil(Clock::time_point time, const Fleet& fleet) {
  const auto has_failed = [](const auto& vehicle) { return vehicle->HasFailed(); };
  while (!cli::StopWasRequested() && std::none_of(fleet.begin(), fleet.end(), has_failed)) {
    if (Clock::now() >= time) return true;
    std::this_thread::sleep_until(std::min(time, Clock::now() + kPollPeriod));
  }
  return false;
}

// Lets the measured time pass, and returns what the processes used in it.
TrialReport Measure(const Fleet& fleet, const TrialOptions& options) {
  const Clock::time_point start = Clock::now();
  const Clock::time_point end = start + Duration(options.duration_s);
  const Clock::duration period =
      std::max<Clock::duration>(kMinSamplePeriod, (end - start) / kMaxSamples);
  const double start_cpu_s = OwnCpuSeconds();
  std::vector<ServerSample> samples;
  do {
    if (options.metrics_addresses.empty()) continue;
    // A server may be away for a while, as in a failover.
    if (absl::StatusOr<ServerSample> sample = ProbeServers(options.metrics_addresses);
        sample.ok()) {
      sample->time_s = SecondsSince(start);
      samples.push_back(*sample);
    }
  } while (Clock::now() < end && RunUntil(std::min(end, Clock::now() + period), fleet));
  const double duration_s = SecondsSince(start);
  return {.subscribers_per_vehicle = options.subscribers_per_vehicle,
          .duration_s = duration_s,
          .server = Summarise(samples),
          .generator_cpu_cores = (OwnCpuSeconds() - start_cpu_s) / duration_s};
}

}  // namespace

absl::StatusOr<TrialReport> RunTrial(const PacketLoop& loop, const Connector& connect,
                                     const TrialOptions& options) {
  Fleet fleet;
  for (int i = 0; i < options.vehicles; ++i) {
    fleet.push_back(std::make_unique<Vehicle>(NameOf(i, options), &loop));
    const absl::Status status =
        fleet.back()->Open(connect, options.subscribers_per_vehicle, options.compression);
    if (!status.ok()) return Named(NameOf(i, options), status);
  }
  if (const auto sample = ProbeServers(options.metrics_addresses); !sample.ok()) {
    return sample.status();
  }

  cli::CatchStopSignal();
  const Clock::time_point start = Clock::now();
  for (int i = 0; i < options.vehicles; ++i) {
    fleet[i]->Start(Schedule(loop, i, options.vehicles, start, FromSeconds(options.warm_up_s)));
  }
  RunUntil(start + Duration(options.warm_up_s), fleet);
  std::vector<HostileClient> hostile;
  for (HostileClient::Options one : options.hostile) {
    one.name = absl::StrCat(options.name_prefix, one.kind, "-", hostile.size());
    one.victim = NameOf(0, options);
    hostile.emplace_back(one);
  }
  TrialReport report = Measure(fleet, options);

  for (const auto& vehicle : fleet) vehicle->StopAt(Clock::now());
  for (int i = 0; i < options.vehicles; ++i) {
    const absl::StatusOr<VehicleReport> vehicle = fleet[i]->Finish();
    if (!vehicle.ok()) return Named(NameOf(i, options), vehicle.status());
    report.vehicles.push_back(*vehicle);
  }
  return report;
}

}  // namespace sightline::load
