// Builds the ground truth of a simulated drive.

#ifndef SIGHTLINE_CLIENTS_EVALUATION_SIMULATED_TRUTH_H_
#define SIGHTLINE_CLIENTS_EVALUATION_SIMULATED_TRUTH_H_

#include "clients/evaluation/truth.h"
#include "clients/simulator/simulated_drive.h"

namespace sightline::eval {

// Call it after playing the drive: each actor's returns are counted as the scans are played.
Truth TruthOf(const sim::SimulatedDrive& drive);

}  // namespace sightline::eval

#endif  // SIGHTLINE_CLIENTS_EVALUATION_SIMULATED_TRUTH_H_
