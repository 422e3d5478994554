#include <csignal>
#include <iostream>

#include "clients/cli/command.h"
#include "service/server.h"

namespace sightline::cli {
namespace {

class ServeCommand final : public Command {
 public:
  Usage Describe() override {
    return {"serve",
            "Run a server until it is interrupted",
            "sightline serve --listen 127.0.0.1:50051 --metrics 127.0.0.1:9464",
            {{"--listen", &options_.listen_address, "HOST:PORT",
              "Where to serve gRPC; port 0 takes a free one"},
             {"--metrics", &options_.metrics_address, "HOST:PORT",
              "Where to serve /metrics for Prometheus; nowhere by default"},
             ThreadsArgument(&options_.threads)}};
  }

  absl::Status Run() override {
    // Blocked before the server starts, so that its threads inherit the mask.
    sigset_t stop_signals;
    sigemptyset(&stop_signals);
    sigaddset(&stop_signals, SIGINT);
    sigaddset(&stop_signals, SIGTERM);
    pthread_sigmask(SIG_BLOCK, &stop_signals, nullptr);

    const absl::StatusOr<std::unique_ptr<Server>> server = Server::Start(options_);
    if (!server.ok()) return server.status();
    std::cout << "Listening on " << (*server)->address() << '\n';
    if (const auto& address = (*server)->metrics_address()) {
      std::cout << "Metrics at http://" << *address << "/metrics\n";
    }
    std::cout.flush();

    int signal = 0;
    sigwait(&stop_signals, &signal);
    return absl::OkStatus();
  }

 private:
  ServerOptions options_ = {.log = true};
};

}  // namespace

std::unique_ptr<Command> MakeServeCommand() { return std::make_unique<ServeCommand>(); }

}  // namespace sightline::cli
