#ifndef SIGHTLINE_ENGINE_FRONTEND_GROUND_CURB_DETECTOR_H_
#define SIGHTLINE_ENGINE_FRONTEND_GROUND_CURB_DETECTOR_H_

#include <cstdint>
#include <span>
#include <vector>

#include "engine/frontend/deskewed_scan.h"
#include "engine/frontend/ground/ground_options.h"
#include "engine/frontend/ground/ring_sample.h"
#include "engine/frontend/ground/rough_ground.h"

namespace sightline {

// Finds curbs by fitting line segments to the height profile of each ring (Rieken and Maurer 2020,
// III-D).
//
// On a level road a ring is an arc around the sensor. A beam that meets a curb ends nearer and
// higher, so the ring leaves its arc, runs along the curb's face, and returns to an arc on the
// pavement. A curb is thus a segment of the right height, between two level ones, that turns
// towards the sensor.
//
// Unlike in the paper, it must also be steep across the beams. Far away, a cambered road passes the
// other tests.
//
// These are only candidates. The grid gathers them, with the steps that face the sensor and the
// rough ground, and its RoadwayFinder decides which of them are the road's edge.
class CurbDetector {
 public:
  explicit CurbDetector(const CurbOptions& options) : options_(options) {}

  // Only reads the scan, so it can run in parallel with other stages that do.
  void Detect(const DeskewedScan& scan);
  // Hands the scan what was detected, and turns the ground returns on `curbs` into kCurb.
  void Mark(DeskewedScan* scan) const;

 private:
  using Sample = RingSample;

  struct Curb {
    CurbSegment segment;
    int ring;
    int first_column;
    int last_column;
  };

  void SampleRings(const DeskewedScan& scan);
  // Fills corners_ with the ends of the line segments that fit the run's height profile.
  void FitSegments(std::span<const Sample> run);
  void FindCurbs(std::span<const Sample> run, int ring, const DeskewedScan& scan);
  // Whether the ring climbs a curb from `foot` to `top`, between `road` and `pavement`.
  bool IsCurb(const Sample& road, const Sample& foot, const Sample& top, const Sample& pavement,
              float step_rad) const;

  CurbOptions options_;
  std::vector<std::vector<Sample>> rings_;
  std::vector<int> corners_;
  std::vector<int> pending_;
  std::vector<Curb> found_;
  RoughGroundFinder rough_ground_;
  std::vector<int32_t> rough_cells_;
  std::vector<int32_t> facing_cells_;
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_FRONTEND_GROUND_CURB_DETECTOR_H_
