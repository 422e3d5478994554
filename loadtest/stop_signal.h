#ifndef SIGHTLINE_LOADTEST_STOP_SIGNAL_H_
#define SIGHTLINE_LOADTEST_STOP_SIGNAL_H_

namespace sightline::load {

// From now on, the first SIGINT or SIGTERM only makes StopWasRequested true. A second one kills.
void CatchStopSignal();
bool StopWasRequested();

}  // namespace sightline::load

#endif  // SIGHTLINE_LOADTEST_STOP_SIGNAL_H_
