// The `sightline-relay` program.

#include <chrono>
#include <iostream>
#include <string>

#include "clients/cli/command.h"
#include "clients/cli/program.h"
#include "clients/cli/stop_signal.h"
#include "loadtest/check_flags.h"
#include "loadtest/network/relay.h"

namespace sightline::load {
namespace {
class RelayCommand final : public cli::Command {
 public:
  cli::Usage Describe() override {
    return {"sightline-relay",
            "Pass connections on to a server on loopback, as a slow link would",
            "sightline-relay --server 127.0.0.1:50051 --mbps 5 --delay-ms 40",
            {cli::ServerArgument(&server_),
             {"--port", &port_, "PORT", "Where to listen on loopback; 0 takes a free one"},
             {"--mbps", &shape_.rate_mbps, "RATE",
              "Megabits a second in each direction; 0 for no limit"},
             {"--delay-ms", &delay_ms_, "MS", "The delay in each direction"},
             {"--jitter-ms", &jitter_ms_, "MS", "The most that is added to it at random"},
             {"--outage-every", &outage_period_s_, "SECONDS",
              "The time before each outage; 0 for none"},
             {"--outage-seconds", &outage_s_, "SECONDS", "How long an outage passes nothing on"},
             {"--outage-drops", &outage_drops_, "", "An outage also drops the connections"}}};
  }

  absl::Status Run() override {
    absl::Status status = CheckFlags({{"--port", port_, 0, 65'535},
                                      {"--mbps", shape_.rate_mbps, 0, 1e5},
                                      {"--delay-ms", delay_ms_, 0, 1e5},
                                      {"--jitter-ms", jitter_ms_, 0, 1e5},
                                      {"--outage-every", outage_period_s_, 0, 1e6},
                                      {"--outage-seconds", outage_s_, 0, 1e6}});
    if (!status.ok()) return status;
    shape_.delay_s = delay_ms_ / 1000;
    shape_.jitter_s = jitter_ms_ / 1000;
    const auto relay = Relay::Start(server_, shape_, port_);
    if (!relay.ok()) return relay.status();
    cli::CatchStopSignal();
    std::cout << "Listening on " << (*relay)->address() << '\n' << std::flush;
    for (bool outage = true; Wait(outage ? outage_period_s_ : outage_s_); outage = !outage) {
      outage_drops_ ? (*relay)->SetDown(outage) : (*relay)->SetFrozen(outage);
      std::cout << (outage ? "Outage\n" : "Link is back\n") << std::flush;
    }
    return absl::OkStatus();
  }

 private:
  // Returns false if a stop is requested first. Without outages, only that ends the wait.
  bool Wait(double seconds) const {
    const auto end = std::chrono::steady_clock::now() + std::chrono::duration<double>(seconds);
    while (!cli::StopWasRequested()) {
      if (outage_period_s_ > 0 && std::chrono::steady_clock::now() >= end) return true;
      std::this_thread::sleep_for(std::chrono::milliseconds(5));
    }
    return false;
  }

  std::string server_ = "127.0.0.1:50051";
  int port_ = 0;
  LinkShape shape_;
  double delay_ms_ = 0;
  double jitter_ms_ = 0;
  double outage_period_s_ = 0;
  double outage_s_ = 5;
  bool outage_drops_ = false;
};

}  // namespace
}  // namespace sightline::load

int main(int argc, char** argv) {
  sightline::load::RelayCommand command;
  return sightline::cli::RunProgram(&command, argc, argv);
}
