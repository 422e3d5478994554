// `sightline serve`: runs a server until SIGINT or SIGTERM.

#include <csignal>
#include <iostream>

#include "clients/cli/command.h"
#include "service/ops/config_file.h"
#include "service/server.h"

namespace sightline::cli {
namespace {

class ServeCommand final : public Command {
 public:
  Usage Describe() override {
    return {"serve",
            "Run a server until it is interrupted",
            "sightline serve --listen 127.0.0.1:50051 --metrics 127.0.0.1:9464",
            {{"--config", &config_path_, "FILE", "A YAML file of options; flags win over it"},
             {"--listen", &flags_.listen, "HOST:PORT",
              "Where to serve gRPC, by default " + ServerOptions().listen +
                  "; port 0 takes a free one"},
             {"--metrics", &flags_.metrics.listen, "HOST:PORT",
              "Where to serve /metrics, /healthz and /readyz; nowhere by default"},
             ThreadsArgument(&flags_.threads),
             {"--tls-cert", &flags_.tls.cert_file, "FILE", "The server's certificate, for TLS"},
             {"--tls-key", &flags_.tls.key_file, "FILE", "That certificate's key"},
             {"--tls-client-ca", &flags_.tls.client_ca_file, "FILE",
              "Demand client certificates from these authorities"},
             {"--allow-insecure", &flags_.allow_insecure, "",
              "Listen beyond loopback without TLS and access control"},
             {"--check-config", &check_, "", "Only check the options"},
             {"--print-config", &print_, "", "Only print every option as YAML, without tokens"}}};
  }

  absl::Status Run() override {
    absl::StatusOr<ServerOptions> options = ServerOptions();
    if (!config_path_.empty()) options = ReadConfigFile(config_path_);
    if (!options.ok()) return options.status();
    ApplyFlags(&*options);
    if (!check_ && !print_) return Serve(*options);
    if (absl::Status status = options->Validate(); !status.ok()) return status;
    std::cout << (print_ ? ToYaml(*options) : "The configuration is valid\n");
    return absl::OkStatus();
  }

 private:
  void ApplyFlags(ServerOptions* options) const {
    for (const auto& [flag, option] :
         {std::pair(&flags_.listen, &options->listen),
          {&flags_.metrics.listen, &options->metrics.listen},
          {&flags_.tls.cert_file, &options->tls.cert_file},
          {&flags_.tls.key_file, &options->tls.key_file},
          {&flags_.tls.client_ca_file, &options->tls.client_ca_file}}) {
      if (!flag->empty()) *option = *flag;
    }
    if (flags_.threads != 0) options->threads = flags_.threads;
    options->allow_insecure |= flags_.allow_insecure;
  }

  static absl::Status Serve(const ServerOptions& options) {
    // Blocked before the server starts, so that its threads inherit the mask.
    sigset_t stop_signals;
    sigemptyset(&stop_signals);
    sigaddset(&stop_signals, SIGINT);
    sigaddset(&stop_signals, SIGTERM);
    pthread_sigmask(SIG_BLOCK, &stop_signals, nullptr);

    const absl::StatusOr<std::unique_ptr<Server>> server = Server::Start(options);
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

  std::string config_path_;
  ServerOptions flags_ = {.listen = ""};  // A field that is empty, 0 or false was not given.
  bool check_ = false;
  bool print_ = false;
};

}  // namespace

std::unique_ptr<Command> MakeServeCommand() { return std::make_unique<ServeCommand>(); }

}  // namespace sightline::cli
