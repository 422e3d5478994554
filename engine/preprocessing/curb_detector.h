#ifndef SIGHTLINE_ENGINE_PREPROCESSING_CURB_DETECTOR_H_
#define SIGHTLINE_ENGINE_PREPROCESSING_CURB_DETECTOR_H_

#include <span>
#include <vector>

#include "engine/core/option.h"
#include "engine/core/placed_scan.h"

namespace sightline {

struct CurbOptions {
  // A curb is a step between these heights.
  double min_height_m = 0.06;
  double max_height_m = 0.28;
  // A ring that climbs a curb turns away from the road's arc by at least this angle.
  double min_angle_rad = Radians(20);
  // Such a ring rises by at least this much for each metre across the beams.
  double min_gradient = 0.13;
  // The ring lies on smooth road for at least this long at the curb's foot.
  double min_road_m = 0.8;
  // Curbs are looked for up to this distance.
  double max_range_m = 45;

  OptionList List();
};

// Finds curbs by fitting line segments to each ring (Rieken and Maurer 2020, III-D).
//
// A beam that meets a curb ends sooner and higher, so the ring leaves its arc, runs along the face
// of the curb, and returns to an arc on the pavement.
class CurbDetector {
 public:
  explicit CurbDetector(const CurbOptions& options) : options_(options) {}

  // Only reads the scan, so other stages may do so meanwhile.
  void Detect(const PlacedScan& scan);
  // Fills `curbs` with what was detected, and turns the ground returns on them into kCurb.
  void Mark(PlacedScan* scan) const;

 private:
  struct Sample {
    float x;
    float y;
    float z;
    float range_m;
    float along_m;  // The distance along the ring.
    int column;
  };

  struct Curb {
    CurbSegment segment;
    int ring;
    int first_column;
    int last_column;
  };

  void SampleRings(const PlacedScan& scan);
  // Fills corners_ with the ends of the line segments that fit the run's height profile.
  void FitSegments(std::span<const Sample> run);
  void FindCurbs(std::span<const Sample> run, int ring, const PlacedScan& scan);
  // Whether the ring climbs a curb from `foot` to `top`, between `road` and `pavement`.
  bool IsCurb(const Sample& road, const Sample& foot, const Sample& top, const Sample& pavement,
              float step_rad) const;

  CurbOptions options_;
  std::vector<std::vector<Sample>> rings_;
  std::vector<int> corners_;
  std::vector<int> pending_;
  std::vector<Curb> found_;
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_PREPROCESSING_CURB_DETECTOR_H_
