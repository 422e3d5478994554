#ifndef SIGHTLINE_ENGINE_MOVABLE_TRACKS_TRACK_ENTRY_H_
#define SIGHTLINE_ENGINE_MOVABLE_TRACKS_TRACK_ENTRY_H_

#include <cstdint>
#include <optional>

#include "engine/movable/tracks/track.h"

namespace sightline {

// A track, with what association needs to remember of it.
struct TrackEntry {
  Track track;
  Vec2 last_return;                      // One point of its last hypothesis.
  std::optional<TimeNs> last_trackable;  // When it last had a hypothesis that was trackable.
  int cluster = kNoIndex;                // In the last scan.
  // Only this sensor's scans count in the track's life cycle. kNoIndex once it has failed; the next
  // sensor with a scan then takes over.
  int lead_sensor = 0;
  // A bit for each sensor: its last scan measured the track, and kept that cluster out of the grid.
  uint8_t measured_by = 0;
  uint8_t kept_out_of_grid_by = 0;
  int started_by = 0;  // The sensor.
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_MOVABLE_TRACKS_TRACK_ENTRY_H_
