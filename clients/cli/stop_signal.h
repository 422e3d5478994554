// Lets a command finish cleanly after Ctrl-C.

#ifndef SIGHTLINE_CLIENTS_CLI_STOP_SIGNAL_H_
#define SIGHTLINE_CLIENTS_CLI_STOP_SIGNAL_H_

#include "absl/status/status.h"

namespace sightline::cli {

// From now on, the first SIGINT or SIGTERM only makes StopWasRequested true. A second one kills.
void CatchStopSignal();
bool StopWasRequested();
// The signal that requested the stop, or 0.
int StopSignal();

// What a command returns when a stop has cut its work short.
absl::Status InterruptedError();

}  // namespace sightline::cli

#endif  // SIGHTLINE_CLIENTS_CLI_STOP_SIGNAL_H_
