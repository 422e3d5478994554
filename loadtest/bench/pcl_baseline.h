#ifndef SIGHTLINE_LOADTEST_BENCH_PCL_BASELINE_H_
#define SIGHTLINE_LOADTEST_BENCH_PCL_BASELINE_H_

#include <memory>

#include "engine/core/point_cloud.h"

namespace sightline::bench {

// Ground and clusters as PCL's users find them: a voxel grid of 0.2 m, a RANSAC plane (0.2 m, 100
// iterations), and Euclidean clusters (0.5 m, 5 points or more) of the rest.
class PclBaseline {
 public:
  PclBaseline();
  ~PclBaseline();

  // Converts the cloud to PCL's type, which is no part of the baseline's time.
  void Load(const PointCloud& cloud);
  // Returns the number of clusters.
  int Run() const;

 private:
  struct Input;
  std::unique_ptr<Input> input_;
};

}  // namespace sightline::bench

#endif  // SIGHTLINE_LOADTEST_BENCH_PCL_BASELINE_H_
