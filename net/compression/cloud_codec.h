#ifndef SIGHTLINE_NET_COMPRESSION_CLOUD_CODEC_H_
#define SIGHTLINE_NET_COMPRESSION_CLOUD_CODEC_H_

#include "absl/status/status.h"
#include "sightline/v1/compression.pb.h"

namespace sightline::net_internal {

// Compresses a cloud as four series of whole numbers, ring by ring if it has rings, and otherwise
// in its own order.
//
// Lossless form looks for coordinates in millimetres and for 8-bit intensities, as most drivers
// give them, and otherwise takes the floats' bits. Compact form takes range, azimuth and elevation,
// so that the points keep their directions, from which their rings and columns are found. A point
// that has no such numbers, such as one with a NaN, is kept as it is.
//
// Returns false for a malformed cloud. It is then sent as it is, and the server names its fault.
bool EncodeCloud(const v1::PointCloud& cloud, bool compact, v1::CompressedCloud* compressed);

// The caller must have checked `compressed.points()` against its limit.
absl::Status DecodeCloud(const v1::CompressedCloud& compressed, v1::PointCloud* cloud);

}  // namespace sightline::net_internal

#endif  // SIGHTLINE_NET_COMPRESSION_CLOUD_CODEC_H_
