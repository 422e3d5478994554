#ifndef SIGHTLINE_ENGINE_SENSORS_HESAI_HESAI_MODEL_H_
#define SIGHTLINE_ENGINE_SENSORS_HESAI_HESAI_MODEL_H_

#include <array>
#include <cstdint>
#include <span>

#include "engine/core/time.h"

namespace sightline::internal {

// The packet layout and firing times of one Hesai model. Names that end in "at" are byte offsets.
//
// A packet is a header, blocks, and a tail. A block is an azimuth and one unit for each channel
// (laser). A unit begins with a range and a reflectivity.
struct HesaiModel {
  int AzimuthAt(int block) const {
    return first_azimuth_at + block * (block_marker_bytes + 2 + channels * unit_bytes);
  }
  int UnitAt(int block, int channel) const { return AzimuthAt(block) + 2 + channel * unit_bytes; }

  // The timestamp of a data packet, from the start of the hour.
  TimeNs StampOf(std::span<const uint8_t> payload) const;

  const char* name;
  int bytes;
  // The size with the optional end if `bytes` has none, or else without. That end is a sequence
  // number, or on the QT128 a signature. It is a setting.
  int other_bytes;
  std::array<uint8_t, 2> start;
  int first_azimuth_at;
  int block_marker_bytes = 0;
  int blocks;
  int channels;
  int unit_bytes;
  float range_unit_m = 0.004F;
  int mode_at;
  int date_at;
  int microseconds_at;

  int firing_period_ns;
  // Whether the timestamp is that of the packet's first firing. Otherwise it is that of the last.
  bool stamps_first_firing = false;
  // When a channel fires, relative to the time of its block.
  double (*channel_delay_us)(int channel);
  double first_elevation_deg;  // The nominal elevation of channel 1.
};

std::span<const HesaiModel> HesaiModels();

// Null unless `payload` has the size and the first bytes of a model's data packet.
const HesaiModel* HesaiModelOf(std::span<const uint8_t> payload);

}  // namespace sightline::internal

#endif  // SIGHTLINE_ENGINE_SENSORS_HESAI_HESAI_MODEL_H_
