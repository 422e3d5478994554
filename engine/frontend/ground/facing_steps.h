#ifndef SIGHTLINE_ENGINE_FRONTEND_GROUND_FACING_STEPS_H_
#define SIGHTLINE_ENGINE_FRONTEND_GROUND_FACING_STEPS_H_

#include <cstdint>
#include <vector>

#include "engine/frontend/deskewed_scan.h"
#include "engine/frontend/ground/ground_options.h"

namespace sightline {

// Finds the returns on curbs that face the sensor, such as one across the lane. A ring runs along
// such a curb and shows no step, but a column does.
//
// The two ground returns before a return give the road's line. If the ground after it is level with
// that line, but a curb's height above it, and the return lies between the two levels, then it is
// on the curb's face. A change of gradient is not level again, and a speed bump is too low.
//
// It looks only within 30 degrees of the vehicle's axis. Rings find the curbs beside the road, and
// the banks there would pass for steps.
void FindFacingSteps(const DeskewedScan& scan, const CurbOptions& options,
                     std::vector<int32_t>* cells);

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_FRONTEND_GROUND_FACING_STEPS_H_
