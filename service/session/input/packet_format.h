#ifndef SIGHTLINE_SERVICE_SESSION_INPUT_PACKET_FORMAT_H_
#define SIGHTLINE_SERVICE_SESSION_INPUT_PACKET_FORMAT_H_

#include "engine/sensors/packet_decoder.h"
#include "sightline/v1/compression.pb.h"

namespace sightline::service_internal {

// Describes a sensor's packets for its vehicle, which needs that to compress them and to leave out
// whole scans. Scans are cut at `cut_azimuth_rad`.
v1::PacketFormat DescribePackets(const SensorLayout& sensor, double cut_azimuth_rad);

}  // namespace sightline::service_internal

#endif  // SIGHTLINE_SERVICE_SESSION_INPUT_PACKET_FORMAT_H_
