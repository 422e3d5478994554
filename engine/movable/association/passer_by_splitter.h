#ifndef SIGHTLINE_ENGINE_MOVABLE_ASSOCIATION_PASSER_BY_SPLITTER_H_
#define SIGHTLINE_ENGINE_MOVABLE_ASSOCIATION_PASSER_BY_SPLITTER_H_

#include <cstdint>
#include <span>
#include <vector>

#include "engine/core/frame/motion_evidence.h"
#include "engine/core/frame/sensor_frame.h"

namespace sightline {

// Separates a person from the wall or parked car that they pass closely, before they have a track.
//
// Along a beam, clustering must tolerate steps of several decimetres, so it joins the two, and the
// wall outvotes the person's motion. But the wall's cells have settled and the person's have not. A
// part of a mostly settled cluster becomes a cluster of its own if nothing in it has settled, some
// of it has moved in, it has a person's size, and it stands clear of the settled rest. Swaying
// leaves fail the last test.
class PasserBySplitter {
 public:
  // Splits the front end's clusters, and numbers the new ones from `cluster_count` on. Returns the
  // new count. `states` are by volume.
  int Split(const SensorFrame& frame, std::span<const CellState> states, int cluster_count,
            std::span<int32_t> cluster_of_volume);

 private:
  // Fills part_ with the volumes of unsettled_ that are connected to its entry `seed`, and strikes
  // them from that list.
  void GrowPart(std::span<const Volume> volumes, int seed);
  bool PartStandsClear(std::span<const Volume> volumes) const;

  // Volumes of one cluster, ascending. Unsettled ones that have joined a part become kNoIndex.
  std::vector<int32_t> settled_;
  std::vector<int32_t> unsettled_;
  std::vector<int32_t> part_;
  std::vector<int> places_;  // Of part_'s volumes in unsettled_.
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_MOVABLE_ASSOCIATION_PASSER_BY_SPLITTER_H_
