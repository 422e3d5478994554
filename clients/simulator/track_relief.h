#ifndef SIGHTLINE_CLIENTS_SIMULATOR_TRACK_RELIEF_H_
#define SIGHTLINE_CLIENTS_SIMULATOR_TRACK_RELIEF_H_

#include <vector>

#include "clients/simulator/scene.h"

namespace sightline::sim {

// The height that a dirt track adds to the terrain: parabolic ruts, and random hummocks beside it.
class TrackRelief {
 public:
  TrackRelief(const DirtTrack& track, uint64_t seed);

  double HeightAt(Vec2 point) const;
  bool IsOnTrack(Vec2 point) const { return from_centre_m_.At(point) <= track_.width_m / 2; }

  double highest_m() const { return track_.hummock_height_m; }

 private:
  // Values on a square lattice, interpolated between them, and constant beyond its edges.
  struct Field {
    template <typename Value>
    Field(Vec2 low, Vec2 high, double spacing_m, Value value_at);
    double At(Vec2 point) const;

    Vec2 corner;
    double nodes_per_m;
    int columns;
    int rows;
    std::vector<float> values;
  };

  struct Area {
    Vec2 low;
    Vec2 high;
  };
  static Area AreaAround(const Course& course);
  TrackRelief(const DirtTrack& track, uint64_t seed, Area area);

  DirtTrack track_;
  Field from_centre_m_;
  Field unevenness_;  // From 0 to 1.
};

}  // namespace sightline::sim

#endif  // SIGHTLINE_CLIENTS_SIMULATOR_TRACK_RELIEF_H_
