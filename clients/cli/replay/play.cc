#include "clients/cli/replay/play.h"

#include <unistd.h>

#include <iostream>

#include "clients/cli/given_files.h"
#include "clients/cli/replay/playback.h"
#include "clients/cli/stop_signal.h"
#include "clients/cpp/connection.h"
#include "clients/results/result_folder.h"
#include "clients/viewer/viewer.h"
#include "service/server.h"

namespace sightline::cli {
namespace {

absl::Status CheckOutLosesNothing(const PlayOptions& options) {
  if (options.out.empty()) return absl::OkStatus();
  absl::Status status =
      CheckGivenFilesAreKept(options.inputs, options.out, ResultFilesIn(options.out));
  status.Update(CheckResultsMayReplace(options.out));
  return status;
}

absl::Status PlayWithViewer(const RecordingSource& source, std::unique_ptr<Recording> recording,
                            PlayOptions options, const client::Client& client,
                            const client::ClientOptions& client_options) {
  const auto viewer = viewer::Viewer::Start(
      {.listen = options.view_address,
       .server = options.server,
       .client = client_options,
       .session = options.session.empty() ? recording->info().name : options.session});
  if (!viewer.ok()) return viewer.status();
  CatchStopSignal();
  const bool loops = options.loop || isatty(STDOUT_FILENO) == 1;
  std::cout << "Viewer at " << (*viewer)->url() << '\n'
            << (loops ? "It plays until you press Ctrl-C.\n" : "") << std::flush;

  while (true) {
    absl::Status status = PlayOnce(recording.get(), options, client, options.server);
    if (!status.ok() || !loops || StopWasRequested()) return status;
    options.out.clear();
    options.repeat = true;
    absl::StatusOr<std::unique_ptr<Recording>> next = source();
    if (!next.ok()) return next.status();
    recording = *std::move(next);
  }
}

}  // namespace

absl::Status Play(const RecordingSource& source, PlayOptions options) {
  if (absl::Status status = CheckOutLosesNothing(options); !status.ok()) return status;
  absl::StatusOr<std::unique_ptr<Recording>> recording = source();
  if (!recording.ok()) return recording.status();

  absl::StatusOr<std::unique_ptr<Server>> server = nullptr;
  absl::StatusOr<client::ClientOptions> client_options = client::ClientOptions();
  if (options.server.empty()) {
    // A recording may pause for any time, and so may whoever runs it.
    server = Server::Start({.listen = "127.0.0.1:0",
                            .threads = options.threads,
                            .idle_timeout_s = 86'400,
                            .log = {.level = "off"}});
    if (!server.ok()) return server.status();
    options.server = (*server)->address();
  } else {
    if (options.threads != 0) std::cerr << "warning: --threads has no effect on another server\n";
    client_options = options.connection.ToOptions();
    if (!client_options.ok()) return client_options.status();
  }
  const absl::StatusOr<client::Client> client =
      *server ? client::Client(
                    std::make_shared<client::internal::Connection>((*server)->InProcessChannel()))
              : client::Client::Create(options.server, *client_options);
  if (!client.ok()) return client.status();
  return options.view
             ? PlayWithViewer(source, *std::move(recording), options, *client, *client_options)
             : PlayOnce(recording->get(), options, *client, options.server);
}

void DescribeViewing(PlayOptions* options, Usage* usage) {
  usage->arguments.insert(usage->arguments.end(),
                          {{"--listen", &options->view_address, "HOST:PORT",
                            "Where to serve the viewer; port 0 takes a free one"},
                           {"--loop", &options->loop, "",
                            "With the viewer, play until interrupted also outside a terminal"}});
}

void DescribeOutput(PlayOptions* options, Usage* usage) {
  usage->arguments.insert(usage->arguments.end(), {OutArgument(&options->out),
                                                   {"--mcap-points", &options->mcap_points, "",
                                                    "Put the points into results.mcap too"}});
}

}  // namespace sightline::cli
