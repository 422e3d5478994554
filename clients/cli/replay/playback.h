#ifndef SIGHTLINE_CLIENTS_CLI_REPLAY_PLAYBACK_H_
#define SIGHTLINE_CLIENTS_CLI_REPLAY_PLAYBACK_H_

#include <string>

#include "clients/cli/replay/play.h"
#include "clients/cpp/client.h"

namespace sightline::cli {

// Sends a recording through one session, until it ends or a stop is requested. `address` is the
// client's. If the recording breaks off, what came before is still written and summed up.
absl::Status PlayOnce(Recording* recording, const PlayOptions& options,
                      const client::Client& client, const std::string& address);

}  // namespace sightline::cli

#endif  // SIGHTLINE_CLIENTS_CLI_REPLAY_PLAYBACK_H_
