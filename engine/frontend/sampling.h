#ifndef SIGHTLINE_ENGINE_FRONTEND_SAMPLING_H_
#define SIGHTLINE_ENGINE_FRONTEND_SAMPLING_H_

#include <vector>

#include "engine/core/frame/sensor_frame.h"
#include "engine/core/scan.h"
#include "engine/frontend/deskewed_scan.h"
#include "engine/frontend/volumes/volume_table.h"

namespace sightline {

// Subsets of a scan's returns, for the stages that need points but must not know rings or columns.

// The median angle between the returns of neighbouring rings, over a few columns.
float MedianRingStep(const Scan& scan, std::vector<float>* scratch);

// About a thousand returns within 20 m, no two in one half-metre voxel, in the sensor's frame.
void SampleEvenly(const Scan& scan, std::vector<Vec3>* samples);

// First returns out to 80 m, about 0.2 m apart along each ring, for registration.
void SampleSurfaces(const DeskewedScan& scan, const VolumeTable& table,
                    std::vector<SurfaceSample>* samples);

// As SensorFrame::ground_samples.
void SampleGround(const DeskewedScan& scan, std::vector<SurfaceSample>* samples);

// Sets the frame's clear_returns and downward_returns, from some of the columns.
void EstimateClearReturns(const DeskewedScan& scan, SensorFrame* frame);

// Returns that are probably on the ground near the vehicle, in the sensor's frame, for estimating
// the mount. Those on the vehicle's own lane are repeated, so that they weigh more.
void SampleNearGround(const Scan& scan, std::vector<Vec3>* samples);

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_FRONTEND_SAMPLING_H_
