#ifndef SIGHTLINE_ENGINE_MOVABLE_TRACKS_TRACK_ENTRY_H_
#define SIGHTLINE_ENGINE_MOVABLE_TRACKS_TRACK_ENTRY_H_

#include <optional>

#include "engine/movable/tracks/track.h"

namespace sightline {

// A track, with what association needs to remember of it.
struct TrackEntry {
  Track track;
  Vec2 last_return;                      // One point of its last hypothesis.
  std::optional<TimeNs> last_trackable;  // When it last had a hypothesis that was trackable.
  // Of the last scan.
  int cluster = kNoIndex;
  bool kept_out_of_grid = false;
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_MOVABLE_TRACKS_TRACK_ENTRY_H_
