#ifndef SIGHTLINE_CLIENTS_EVALUATION_SIMULATED_TRUTH_H_
#define SIGHTLINE_CLIENTS_EVALUATION_SIMULATED_TRUTH_H_

#include "clients/evaluation/truth.h"
#include "clients/simulator/simulated_drive.h"

namespace sightline::eval {

// Returns are counted as they are played, so only the scans played so far have their points.
Truth TruthOf(const sim::SimulatedDrive& drive);

}  // namespace sightline::eval

#endif  // SIGHTLINE_CLIENTS_EVALUATION_SIMULATED_TRUTH_H_
