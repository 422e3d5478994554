// Lets a command finish cleanly after Ctrl-C.

#ifndef SIGHTLINE_CLIENTS_CLI_STOP_SIGNAL_H_
#define SIGHTLINE_CLIENTS_CLI_STOP_SIGNAL_H_

namespace sightline::cli {

// From now on, the first SIGINT or SIGTERM only makes StopWasRequested true. A second one kills.
void CatchStopSignal();
bool StopWasRequested();

}  // namespace sightline::cli

#endif  // SIGHTLINE_CLIENTS_CLI_STOP_SIGNAL_H_
