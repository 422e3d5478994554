// Converts results to the messages that Foxglove and Lichtblick draw, in the frames "world",
// "vehicle" and "sensor". Each is stamped with `time_ns`.

#ifndef SIGHTLINE_CLIENTS_RESULTS_FOXGLOVE_MESSAGES_H_
#define SIGHTLINE_CLIENTS_RESULTS_FOXGLOVE_MESSAGES_H_

#include <cstdint>

#include "clients/cpp/grid.h"
#include "foxglove.pb.h"
#include "sightline/v1/results.pb.h"

namespace sightline::internal {

foxglove::FrameTransform VehicleTransform(const v1::Header& header, uint64_t time_ns);
foxglove::FrameTransform SensorTransform(const v1::Header& header, uint64_t time_ns);
foxglove::SceneUpdate ObjectsScene(const v1::ScanResult& result, uint64_t time_ns);
foxglove::SceneUpdate CorridorsScene(const v1::ScanResult& result, uint64_t time_ns);
// The fused layer in colour, level at the vehicle's height. `grid` must hold a tile.
foxglove::Grid GridPicture(const client::Grid& grid, const v1::Header& header, uint64_t time_ns);
foxglove::PointCloud ClassifiedCloud(const v1::ScanResult& result, uint64_t time_ns);

}  // namespace sightline::internal

#endif  // SIGHTLINE_CLIENTS_RESULTS_FOXGLOVE_MESSAGES_H_
