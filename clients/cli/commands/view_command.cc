// `sightline view`: serves the browser viewer for a running server.

#include <chrono>
#include <iostream>
#include <thread>

#include "clients/cli/command.h"
#include "clients/cli/connection_flags.h"
#include "clients/cli/stop_signal.h"
#include "clients/viewer/viewer.h"
#include "service/ops/server_options.h"

namespace sightline::cli {
namespace {

class ViewCommand final : public Command {
 public:
  Usage Describe() override {
    Usage usage = {"view",
                   "Show a server's sessions in a browser",
                   "sightline view --server 127.0.0.1:50051",
                   {ServerArgument(&options_.server),
                    {"--listen", &options_.listen, "HOST:PORT",
                     "Where to serve the page; port 0 takes a free one"},
                    {"--session", &options_.session, "NAME", "The session to show first"}}};
    connection_.DescribeSecurity(&usage);
    return usage;
  }

  absl::Status Run() override {
    const absl::StatusOr<client::ClientOptions> client_options = connection_.ToOptions();
    if (!client_options.ok()) return client_options.status();
    options_.client = *client_options;
    CatchStopSignal();
    const auto viewer = viewer::Viewer::Start(options_);
    if (!viewer.ok()) return viewer.status();
    std::cout << "Viewer at " << (*viewer)->url() << '\n' << std::flush;
    while (!StopWasRequested()) std::this_thread::sleep_for(std::chrono::milliseconds(50));
    return absl::OkStatus();
  }

 private:
  viewer::ViewerOptions options_ = {.server = ServerOptions().listen};
  ConnectionFlags connection_;
};

}  // namespace

std::unique_ptr<Command> MakeViewCommand() { return std::make_unique<ViewCommand>(); }

}  // namespace sightline::cli
