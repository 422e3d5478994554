#ifndef SIGHTLINE_CLIENTS_RESULTS_MAP_RECORDER_H_
#define SIGHTLINE_CLIENTS_RESULTS_MAP_RECORDER_H_

#include <cstdint>
#include <map>

#include "absl/status/status.h"
#include "clients/cpp/grid.h"
#include "clients/results/map_picture.h"
#include "sightline/v1/results.pb.h"

namespace sightline::internal {

// Gathers what the map of a whole drive shows, in bounded memory: each tile as it was when it left
// the grid, all ground that was seen, the trails of the ego vehicle and of moving objects, and the
// last corridors and travelable area.
class MapRecorder {
 public:
  absl::Status Add(const v1::ScanResult& result);

  // Ends the drive.
  const MapContent& Finish();

 private:
  // Copies a tile into the map, except for cells whose shade is above `highest`.
  void KeepTile(client::Grid::Key key, Shade highest = Shade::kObstacle);
  absl::Status AddGrid(const v1::GridUpdate& update);
  void AddObjects(const v1::ObjectList& objects);
  void Extend(const Box& box, Trail* trail);
  void ThinTrails();

  client::Grid grid_;
  MapContent content_;
  uint64_t epoch_ = 0;
  uint64_t grid_updates_ = 0;
  std::map<uint64_t, Trail> open_tracks_;  // By object id.
  size_t trail_points_ = 0;
  double trail_spacing_m_ = 0.3;
};

}  // namespace sightline::internal

#endif  // SIGHTLINE_CLIENTS_RESULTS_MAP_RECORDER_H_
