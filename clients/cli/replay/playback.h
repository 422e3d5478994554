// One pass of a recording through one session, with its progress, summary and result files.

#ifndef SIGHTLINE_CLIENTS_CLI_REPLAY_PLAYBACK_H_
#define SIGHTLINE_CLIENTS_CLI_REPLAY_PLAYBACK_H_

#include <string>

#include "clients/cli/replay/play.h"
#include "clients/cpp/client.h"

namespace sightline::cli {

// Plays until the recording ends or a stop is requested. `address` is only printed. If reading
// fails, the results so far are still written and summarised.
absl::Status PlayOnce(Recording* recording, const PlayOptions& options,
                      const client::Client& client, const std::string& address);

}  // namespace sightline::cli

#endif  // SIGHTLINE_CLIENTS_CLI_REPLAY_PLAYBACK_H_
