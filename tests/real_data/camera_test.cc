// The camera's markings on KITTI's drive 0005, against the LiDAR's and against the labelled
// traffic.

#include <gtest/gtest.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <functional>
#include <iostream>
#include <memory>
#include <set>
#include <sstream>
#include <string>
#include <utility>
#include <variant>
#include <vector>

#include "clients/recordings/open_recording.h"
#include "engine/engine.h"
#include "engine/sensors/cloud_organiser.h"
#include "engine/sensors/geodetic_frame.h"

namespace sightline {
namespace {

constexpr int kImages = 60;

using Cells = std::set<std::pair<int, int>>;
// May change the image of a scan.
using Retouch = std::function<void(int scan, const Camera&, GreyImage*)>;

PoseBuffer ReadPoses(const std::filesystem::path& drive) {
  const std::unique_ptr<Recording> recording = OpenRecording(drive).value();
  PoseBuffer poses;
  GeodeticFrame frame;
  for (Record record; recording->Next(&record).value();) {
    if (!std::holds_alternative<GeodeticPose>(record)) continue;
    TimedPose pose = frame.ToLocal(std::get<GeodeticPose>(record)).value();
    pose.world_from_vehicle =
        pose.world_from_vehicle * Inverse(recording->info().vehicle_from_pose_source);
    EXPECT_EQ(poses.Add(pose), absl::OkStatus());
  }
  return poses;
}

// The grid after the scans that have images. Without `retouch`, the images are left out.
GridSnapshot MapDrive(const std::filesystem::path& drive, const Retouch& retouch) {
  const PoseBuffer poses = ReadPoses(drive);
  const std::unique_ptr<Recording> recording = OpenRecording(drive, {.camera = true}).value();
  const RecordingInfo& info = recording->info();
  const auto engine = Engine::Create({.vehicle = info.vehicle,
                                      .vehicle_from_sensor = info.vehicle_from_sensor,
                                      .camera = info.camera})
                          .value();
  CloudOrganiser organiser;
  Scan scan;
  Result result;
  GreyImage image;
  Record record;
  for (int scans = 0; scans <= kImages && recording->Next(&record).value();) {
    if (const auto* next = std::get_if<GreyImage>(&record)) image = *next;
    if (!std::holds_alternative<PointCloud>(record)) continue;
    EXPECT_EQ(organiser.Organise(std::get<PointCloud>(record), &scan), absl::OkStatus());
    EXPECT_EQ(engine->Process(scan, poses, &result), absl::OkStatus());
    if (retouch && scans < kImages) {
      retouch(scans, info.camera.value_or(Camera()), &image);
      EXPECT_EQ(engine->AddImage(image, poses), absl::OkStatus());
    }
    ++scans;
  }
  return result.grid;
}

Cells CellsWhere(const GridSnapshot& grid,
                 const std::function<bool(const GridBlock&, int)>& holds) {
  Cells cells;
  for (const auto& block : grid.blocks) {
    for (int cell = 0; cell < kBlockCells; ++cell) {
      if (holds(*block, cell))
        cells.emplace(block->key.x * kBlockSide + cell % kBlockSide,
                      block->key.y * kBlockSide + cell / kBlockSide);
    }
  }
  return cells;
}

bool IsMarking(const GridBlock& block, int cell) {
  return static_cast<CellClass>(block[Layer::kFused][cell]) == CellClass::kMarking;
}
bool IsPaintToCamera(const GridBlock& block, int cell) {
  return block[Layer::kCameraReflectance][cell] >= kCameraPaintBrightness;
}
bool IsCameraMarking(const GridBlock& block, int cell) {
  return IsMarking(block, cell) && IsPaintToCamera(block, cell);
}

bool IsFree(const GridBlock& block, int cell) {
  const auto fused = static_cast<CellClass>(block[Layer::kFused][cell]);
  return fused == CellClass::kFreeInferred || fused == CellClass::kFreeGroundSeen ||
         fused == CellClass::kMarking;
}

class CameraOnKittiTest : public ::testing::Test {
 protected:
  void SetUp() override {
    const char* data = std::getenv("SIGHTLINE_DATA");
    if (data == nullptr) GTEST_SKIP() << "SIGHTLINE_DATA does not name a folder of real data";
    drive = std::filesystem::path(data) / "kitti-raw/2011_09_26/2011_09_26_drive_0005_sync";
  }

  std::filesystem::path drive;
};

TEST_F(CameraOnKittiTest, ItsMarkingsLieOnTheLidarsAndItFreesNothing) {
  constexpr double kSameMarkingM = 0.8;  // Farther apart, they are taken to be different ones.
  const GridSnapshot without = MapDrive(drive, nullptr);
  const GridSnapshot with = MapDrive(drive, [](int, const Camera&, GreyImage*) {});
  EXPECT_EQ(CellsWhere(with, IsFree), CellsWhere(without, IsFree));

  const Cells of_lidar = CellsWhere(without, IsMarking);
  const Cells of_camera = CellsWhere(with, IsCameraMarking);
  std::vector<double> distances_m;
  for (const auto& [x, y] : of_camera) {
    double nearest_m = 1e9;
    for (const auto& [other_x, other_y] : of_lidar)
      nearest_m = std::min(nearest_m, with.cell_size_m * std::hypot(x - other_x, y - other_y));
    if (nearest_m <= kSameMarkingM) distances_m.push_back(nearest_m);
  }
  const double close =
      std::ranges::count_if(distances_m, [](double metres) { return metres <= 0.3; });
  std::cout << of_camera.size() << " cells of the camera's, " << distances_m.size()
            << " of them near the LiDAR's, and " << close << " within 0.3 m\n";
  EXPECT_GT(distances_m.size(), 20);  // The drive passes few markings.
  EXPECT_GE(close, 0.9 * distances_m.size());
}

// In images that show nothing but bright stripes on the labelled road users, every marking is
// theirs.
TEST_F(CameraOnKittiTest, NoCarOrCyclistLeavesAMarking) {
  using Rectangle = std::array<double, 4>;  // Left, top, right and bottom.
  std::multimap<int, Rectangle> labelled;
  std::ifstream labels(drive / "tracking_labels.txt");
  for (std::string line; std::getline(labels, line);) {
    int scan = 0;
    double ignored = 0;
    std::string kind;
    Rectangle box = {};
    std::istringstream(line) >> scan >> ignored >> kind >> ignored >> ignored >> ignored >>
        box[0] >> box[1] >> box[2] >> box[3];
    if (kind != "DontCare") labelled.emplace(scan, box);
  }
  ASSERT_GT(labelled.size(), kImages);
  const auto stripes_lowered_by = [&](double heights) {
    return [&labelled, heights](int scan, const Camera& camera, GreyImage* image) {
      constexpr int kStripePx = 6;
      std::ranges::fill(image->pixels, 60);
      for (auto [label, end] = labelled.equal_range(scan); label != end; ++label) {
        const auto [left, top, right, bottom] = label->second;
        const double shift = heights * (bottom - top);
        for (int y = top + shift; y < std::min<double>(bottom + shift, camera.height_px); ++y) {
          for (int x = left; x < right; ++x)
            image->pixels[y * camera.width_px + x] = x / kStripePx % 8 == 0 ? 255 : 60;
        }
      }
    };
  };
  // One reading of a stripe, too little for a marking, already leaves its cell brighter for good.
  const auto has_a_trace = [](const GridBlock& block, int cell) {
    return block[Layer::kCameraReflectance][cell] > kUsualBrightness;
  };
  EXPECT_EQ(CellsWhere(MapDrive(drive, stripes_lowered_by(0)), has_a_trace).size(), 0);
  // The same stripes on the road before them are found.
  EXPECT_GT(CellsWhere(MapDrive(drive, stripes_lowered_by(1)), has_a_trace).size(), 20);
}

}  // namespace
}  // namespace sightline
