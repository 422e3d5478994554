// The `sightline-load` program.

#include <iostream>
#include <optional>
#include <string>
#include <vector>

#include "absl/strings/str_format.h"
#include "absl/strings/str_split.h"
#include "clients/cli/connection_flags.h"
#include "clients/cli/program.h"
#include "clients/cli/requests.h"
#include "clients/cli/stop_signal.h"
#include "loadtest/capacity_search.h"
#include "loadtest/check_flags.h"
#include "loadtest/report_format.h"
#include "loadtest/source_flags.h"
#include "loadtest/trial.h"

namespace sightline::load {
namespace {

constexpr int kMaxVehicles = 1024;
constexpr double kDayS = 86'400;

class LoadCommand final : public cli::Command {
 public:
  cli::Usage Describe() override {
    cli::Usage usage = {
        "sightline-load",
        "Load a server with a fleet of vehicles and their subscribers, and measure it",
        "sightline-load --metrics 127.0.0.1:9464 --vehicles 4 --subscribers 2",
        {cli::ServerArgument(&server_),
         {"--metrics", &metrics_, "HOST:PORT,...", "Read the servers' CPU and memory here"},
         {"--vehicles", &trial_.vehicles, "N", "The fleet's size, or where a search begins"},
         {"--subscribers", &trial_.subscribers_per_vehicle, "M", "Subscribers of each vehicle"},
         {"--seconds", &trial_.duration_s, "S", "The measured time of a trial"},
         {"--warm-up-seconds", &trial_.warm_up_s, "S", "The time before it"},
         {"--prefix", &trial_.name_prefix, "TEXT", "Sessions have this name, and a number"},
         {"--compression", &compression_, "none|lossless|compact",
          "How the vehicles compress their packets"},
         {"--hostile", &hostile_, "KIND",
          "Add a client that costs the server as much as it can; may be repeated", kHostileKinds},
         {"--json", &json_, "", "Print the report as JSON"},
         {"--search", &search_, "", "Find the largest fleet that holds the target"},
         {"--target-p99-ms", &target_p99_ms_, "MS", "The target of a search"},
         {"--max-vehicles", &max_vehicles_, "N", "Where a search ends"},
         {"--soak", &soak_, "", "Fail unless the servers' memory stays flat"},
         {"--max-growth-mib", &max_growth_mib_, "MIB", "The growth that a soak takes as flat"}}};
    source_.Describe(&usage);
    connection_.Describe(&usage);
    return usage;
  }

  absl::Status Run() override {
    trial_.metrics_addresses = absl::StrSplit(metrics_, ',', absl::SkipEmpty());
    if (absl::Status status = Validate(); !status.ok()) return status;
    const absl::StatusOr<v1::Compression> compression = cli::ToCompression(compression_);
    if (!compression.ok()) return compression.status();
    trial_.compression = *compression;
    const absl::StatusOr<client::ClientOptions> client_options = connection_.ToOptions();
    if (!client_options.ok()) return client_options.status();
    for (const std::string& kind : hostile_)
      trial_.hostile.push_back({.kind = kind, .server = server_, .client = *client_options});
    const absl::StatusOr<PacketLoop> loop = source_.MakeLoop();
    if (!loop.ok()) return loop.status();
    std::cerr << "Each vehicle repeats " << loop->scans_per_lap() << " scans of the "
              << loop->info().sensor_model << " in this " << loop->info().description << '\n';
    if (search_) return Search(*loop);

    const absl::StatusOr<TrialReport> report = Try(*loop);
    if (!report.ok()) return report.status();
    std::cout << (json_ ? ToJson({&*report, 1}, std::nullopt) : ToText(*report));
    if (report->Total().latencies.count() == 0) return absl::AbortedError("no result came");
    return soak_ ? JudgeSoak(*report) : absl::OkStatus();
  }

 private:
  absl::Status Validate() const {
    if (soak_ && search_)
      return absl::InvalidArgumentError("--soak and --search exclude each other");
    if (soak_ && trial_.metrics_addresses.empty()) {
      return absl::InvalidArgumentError("--soak needs --metrics, to read the server's memory");
    }
    return CheckFlags({{"--vehicles", trial_.vehicles, 1, kMaxVehicles},
                       {"--max-vehicles", max_vehicles_, 1, kMaxVehicles},
                       {"--subscribers", trial_.subscribers_per_vehicle, 0, 256},
                       {"--seconds", trial_.duration_s, 0.1, kDayS},
                       {"--warm-up-seconds", trial_.warm_up_s, 0, 3600},
                       {"--target-p99-ms", target_p99_ms_, 0, 60'000},
                       {"--max-growth-mib", max_growth_mib_, 0, 1e6}});
  }

  absl::StatusOr<TrialReport> Try(const PacketLoop& loop) {
    return RunTrial(
        loop, [this] { return connection_.Connect(server_); }, trial_);
  }

  absl::Status Search(const PacketLoop& loop) {
    CapacitySearch search(trial_.vehicles, max_vehicles_);
    std::vector<TrialReport> trials;
    std::string at_capacity;
    while (!search.is_done()) {
      trial_.vehicles = search.next();
      const absl::StatusOr<TrialReport> report = Try(loop);
      if (!report.ok()) return report.status();
      if (cli::StopWasRequested()) return absl::CancelledError("the search was interrupted");
      const bool held = report->Holds(target_p99_ms_);
      std::cerr << ToLine(*report) << (held ? ": holds\n" : ": fails\n");
      if (held) at_capacity = ToText(*report);
      search.Record(held);
      trials.push_back(*report);
    }
    if (json_) {
      std::cout << ToJson(trials, search.capacity());
    } else {
      std::cout << at_capacity << "Capacity   "
                << (search.capacity() == max_vehicles_ ? "at least " : "") << search.capacity()
                << " vehicles with p99 under " << target_p99_ms_ << " ms\n";
    }
    return absl::OkStatus();
  }

  absl::Status JudgeSoak(const TrialReport& report) const {
    if (cli::StopWasRequested()) return absl::CancelledError("the soak was interrupted");
    if (!report.server) return absl::AbortedError("the server's memory was read too seldom");
    // A reset frees a session's tracks and grid, and so would hide their growth.
    if (report.Total().epochs > 1) return absl::AbortedError("a session was reset during the soak");
    if (report.server->memory_growth_mib > max_growth_mib_) {
      return absl::AbortedError(
          absl::StrFormat("memory is not flat: it grew by %.1f MiB, and --max-growth-mib is %g",
                          report.server->memory_growth_mib, max_growth_mib_));
    }
    std::cerr << "Memory is flat\n";
    return absl::OkStatus();
  }

  std::string server_ = "127.0.0.1:50051";
  std::string metrics_;
  std::string compression_ = "none";
  std::vector<std::string> hostile_;
  TrialOptions trial_;
  bool json_ = false;
  bool search_ = false;
  double target_p99_ms_ = 100;
  int max_vehicles_ = 256;
  bool soak_ = false;
  double max_growth_mib_ = 8;
  SourceFlags source_;
  cli::ConnectionFlags connection_;
};

}  // namespace
}  // namespace sightline::load

int main(int argc, char** argv) {
  sightline::load::LoadCommand command;
  return sightline::cli::RunProgram(&command, argc, argv);
}
