#include "engine/frontend/front_end.h"

#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "engine/core/check.h"
#include "engine/core/parallel.h"
#include "engine/core/simd.h"
#include "engine/frontend/sampling.h"

namespace sightline {
namespace {

void FindVolumes(FrontEndWorkspace* work) {
  work->stages.compressor.Compress(work->scan, &work->volumes);
  work->stages.density.MarkNoise(work->scan, &work->volumes);
}

void FindClusters(FrontEndWorkspace* work) {
  work->stages.clusterer->Group(work->scan, work->volumes, &work->frame.clusters);
}

void DetectCurbs(FrontEndWorkspace* work) {
  if (work->stages.curbs) work->stages.curbs->Detect(work->scan);
}

void MarkCurbs(FrontEndWorkspace* work) {
  if (work->stages.curbs) work->stages.curbs->Mark(&work->scan);
}

int CountCells(const DeskewedScan& scan, PointClass point_class) {
  return Vectorised([=, classes = std::span(scan.point_class)] {
    int found = 0;
    for (const PointClass other : classes) found += other == point_class ? 1 : 0;
    return found;
  });
}

}  // namespace

const SensorFrame& FrontEnd::Process(const Scan& scan, const PoseBuffer& poses,
                                     FrontEndWorkspace* work, StageTimer* timer) {
  timer->Run(Stage::kPlacement, [&] { Deskew(scan, poses, work); });
  timer->Run(Stage::kGround, [&] { work->stages.ground->Classify(&work->scan); });
  SideBySide(
      [&] {
        timer->Run(Stage::kCompression, [&] { FindVolumes(work); });
        timer->Run(Stage::kClustering, [&] { FindClusters(work); });
      },
      [&] {
        timer->Run(Stage::kCurbs, [&] { DetectCurbs(work); });
        timer->Run(Stage::kMotion, [&] { history_.Add(work->scan); });
      });
  MarkCurbs(work);
  timer->Run(Stage::kGrid, [&] { texture_.Adapt(work->scan); });
  timer->Run(Stage::kOdometry, [&] { Sample(work); });
  return FinishFrame(work);
}

const SensorFrame& FrontEnd::Preview(const Scan& scan, const PoseBuffer& poses,
                                     FrontEndWorkspace* work) {
  Deskew(scan, poses, work);
  work->stages.ground->Classify(&work->scan);
  FindVolumes(work);
  SideBySide([&] { FindClusters(work); }, [&] { Sample(work); });
  return FinishFrame(work);
}

void FrontEnd::Deskew(const Scan& scan, const PoseBuffer& poses, FrontEndWorkspace* work) {
  work->scan.sensor = sensor_;
  work->scan.ground_map = ground_map_;
  deskewer_.Deskew(scan, poses, &work->scan);
}

void FrontEnd::Sample(FrontEndWorkspace* work) const {
  work->frame.surface_samples.clear();
  if (sample_surfaces_) SampleSurfaces(work->scan, work->volumes, &work->frame.surface_samples);
  work->frame.ground_samples.clear();
  if (ground_map_ != nullptr) SampleGround(work->scan, &work->frame.ground_samples);
  EstimateClearReturns(work->scan, &work->frame);
}

const SensorFrame& FrontEnd::FinishFrame(FrontEndWorkspace* work) const {
  const DeskewedScan& scan = work->scan;
  const ColumnPose& first = scan.sweep.columns.front();
  SensorFrame& frame = work->frame;
  frame.sensor = sensor_;
  frame.time = scan.time;
  frame.start_s = scan.point_time_s.empty() ? first.time_s : 2 * first.time_s;
  frame.world_from_vehicle = scan.world_from_vehicle;
  frame.world_from_sensor = scan.world_from_sensor;
  frame.sensor_velocity_mps = first.time_s < 0 ? 1 / first.time_s * Vec2{first.x, first.y} : Vec2{};
  frame.horizontal_resolution_rad = scan.sweep.resolution_rad();
  frame.vertical_resolution_rad = scan.ring_step_rad;
  frame.volumes = work->volumes.volumes;
  frame.returns = scan.cells() - CountCells(scan, PointClass::kDiscarded);
  frame.ground_returns = frame.returns - CountCells(scan, PointClass::kRaised);
  frame.body_returns = scan.body_returns;
  frame.visibility =
      &work->visibility.emplace(scan, work->volumes, history_, texture_, work->stages.ray_caster);
  return frame;
}

void FrontEnd::Restore(State state) {
  history_.Restore(std::move(state.history));
  texture_.Restore(std::move(state.texture));
}

void FrontEnd::LabelPoints(const Scan& scan, const FrontEndWorkspace& work,
                           const Clusters& clusters, std::span<const PointMotion> motions,
                           std::vector<ClassifiedPoint>* points) const {
  SIGHTLINE_CHECK(motions.size() == clusters.size());
  const DeskewedScan& image = work.scan;
  const std::span<const int32_t> cells = deskewer_.CellsOfInput(scan);
  points->assign(cells.size(), {});
  for (int input = 0; input < points->size(); ++input) {
    const int cell = cells[input];
    if (cell == Scan::kNoCell) continue;
    SIGHTLINE_DCHECK(cell < image.cells());
    ClassifiedPoint& point = (*points)[input];
    point = {.x = image.x[cell],
             .y = image.y[cell],
             .z = image.z[cell],
             .intensity = image.intensity[cell],
             .point_class = image.point_class[cell]};
    if (point.point_class != PointClass::kRaised) continue;
    const int cluster = clusters.ClusterOf(work.volumes.volume_of_cell[cell]);
    if (cluster == kNoIndex) {
      point.point_class = PointClass::kDiscarded;
      continue;
    }
    if (image.height_m[cell] > work.stages.overhead_from_m)
      point.point_class = PointClass::kOverhead;
    point.cluster = cluster % UINT16_MAX + 1;
    point.motion_class = motions[cluster].motion_class;
    point.moving = motions[cluster].moving;
  }
}

}  // namespace sightline
