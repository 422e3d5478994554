#include "clients/results/result_writer.h"

#include <gmock/gmock.h>
#include <png.h>
#include <zstd.h>

#include <algorithm>

#include "absl/strings/str_split.h"
#include "clients/results/map_picture.h"
#include "sightline/v1/results.pb.h"
#include "tests/support/scratch_folder.h"

namespace sightline::test {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::StartsWith;

// The sensor is at (`x_m`, 0, 2) and faces along the world's y axis.
v1::ScanResult MakeResult(int scan, double x_m) {
  v1::ScanResult result;
  v1::Header& header = *result.mutable_header();
  header.set_epoch(1);
  header.set_scan(scan);
  header.set_time_ns(1'317'042'272'000'000'001);
  v1::Pose& pose = *header.mutable_world_from_sensor();
  pose.mutable_position_m()->set_x(x_m);
  pose.mutable_position_m()->set_z(2);
  pose.mutable_orientation()->set_w(std::sqrt(0.5));
  pose.mutable_orientation()->set_z(std::sqrt(0.5));
  result.mutable_figures()->set_engine_ns((scan + 1) * 1'000'000);
  return result;
}

void AddTile(int x, v1::CellClass cell_class, v1::GridUpdate* update) {
  update->set_cell_size_m(0.2);
  update->set_tile_side_cells(32);
  if (update->layers().empty()) update->add_layers(v1::LAYER_FUSED);
  v1::Tile& tile = *update->add_tiles();
  tile.mutable_key()->set_x(x);
  tile.mutable_key()->set_y(3);
  const std::string cells(1024, static_cast<char>(cell_class));
  std::string frame(ZSTD_compressBound(cells.size()), '\0');
  frame.resize(ZSTD_compress(frame.data(), frame.size(), cells.data(), cells.size(), 1));
  tile.set_cells(frame);
}

class ResultWriterTest : public ::testing::Test {
 protected:
  void Write(const std::vector<v1::ScanResult>& results) {
    const auto writer = ResultWriter::Create(folder.path()).value();
    for (const v1::ScanResult& result : results) ASSERT_EQ(writer->Write(result), absl::OkStatus());
    ASSERT_EQ(writer->Finish(), absl::OkStatus());
  }

  std::vector<std::string> Lines(const std::string& name) const {
    return absl::StrSplit(folder.Read(name), '\n', absl::SkipEmpty());
  }

  int PixelsOf(internal::Shade shade) const {
    png_image image = {.version = PNG_IMAGE_VERSION};
    png_image_begin_read_from_file(&image, (folder.path() / "map.png").c_str());
    image.format = PNG_FORMAT_RGB;
    std::vector<internal::Colour> pixels(image.width * image.height);
    png_image_finish_read(&image, nullptr, pixels.data(), 0, nullptr);
    return std::ranges::count(pixels, ColourOf(shade));
  }

  ScratchFolder folder;
};

TEST_F(ResultWriterTest, OtherSensorsGetFoldersOfLabelsAndALineOfHealth) {
  v1::ScanResult alone = MakeResult(0, 0);
  Write({alone});
  const std::string summary = folder.Read("summary.json");
  const std::string mcap = folder.Read("results.mcap");
  v1::SensorHealth& roof = *alone.mutable_header()->add_sensors();
  roof.set_name("roof");
  roof.set_condition(v1::SENSOR_CONDITION_OK);

  v1::ScanResult both = alone;
  v1::SensorHealth& left = *both.mutable_header()->add_sensors();
  left.set_name("left");
  left.set_condition(v1::SENSOR_CONDITION_COVERED);
  for (const int scan : {4, 4, 5}) {
    v1::SensorPoints& points = *both.mutable_points()->add_others();
    points.set_sensor(1);
    points.set_scan(scan);
    points.mutable_chunk()->set_point_classes({v1::POINT_CLASS_GROUND});
    points.mutable_chunk()->set_moving({0});
    points.mutable_chunk()->set_clusters({0, 0});
  }
  Write({both});
  EXPECT_EQ(folder.Read("labels/left/000004.label"), std::string({40, 0, 0, 0, 40, 0, 0, 0}));
  EXPECT_EQ(folder.Read("labels/left/000005.label").size(), 4);
  EXPECT_THAT(folder.Read("summary.json"), HasSubstr("\"covered\": 1"));
  left.set_name("../left");
  EXPECT_FALSE(ResultWriter::Create(folder.path()).value()->Write(both).ok());

  Write({alone});
  EXPECT_FALSE(std::filesystem::exists(folder.path() / "labels/left"));
  EXPECT_EQ(folder.Read("summary.json"), summary);
  EXPECT_TRUE(folder.Read("results.mcap") == mcap);
}

TEST_F(ResultWriterTest, WritesObjectsInTheSensorsFrame) {
  v1::ScanResult result = MakeResult(0, 100);
  v1::Object& car = *result.mutable_objects()->add_objects();
  car.set_id(7);
  car.set_object_class(v1::OBJECT_CLASS_CAR);
  car.set_motion(v1::OBJECT_MOTION_MOVING);
  car.mutable_centre_m()->set_x(97);
  car.mutable_centre_m()->set_y(10);
  car.set_heading_rad(kPi);
  car.mutable_length()->set_size_m(4);
  car.mutable_width()->set_size_m(2);
  car.mutable_height()->set_size_m(1.5);
  car.mutable_velocity_mps()->set_x(-5);
  car.mutable_velocity_mps()->set_y(1);
  Write({result});
  EXPECT_THAT(
      Lines("objects.csv"),
      ElementsAre(StartsWith("scan,time,id,class,motion,x,y,z,yaw,length,width,height,vx,vy"),
                  StartsWith("0,1317042272.000000001,7,car,moving,10.000,3.000,-2.000,"
                             "1.5708,4.000,2.000,1.500,1.000,5.000")));
}

TEST_F(ResultWriterTest, WritesALabelForEachPointAndRemovesStaleOnes) {
  Write({MakeResult(0, 0)});
  folder.Write("labels/000009.label", "old");
  v1::ScanResult result = MakeResult(0, 0);
  for (const auto& [point_class, moving] : {std::pair{v1::POINT_CLASS_DISCARDED, 0},
                                            {v1::POINT_CLASS_GROUND, 0},
                                            {v1::POINT_CLASS_CURB, 0},
                                            {v1::POINT_CLASS_CRITICAL, 0},
                                            {v1::POINT_CLASS_HIDDEN, 0},
                                            {v1::POINT_CLASS_OVERHEAD, 0},
                                            {v1::POINT_CLASS_RAISED, 0},
                                            {v1::POINT_CLASS_RAISED, 1}}) {
    v1::PointChunk& chunk = *result.mutable_points()->add_chunks();
    chunk.set_point_classes(std::string(1, point_class));
    chunk.set_moving(std::string(1, moving));
    chunk.set_clusters(std::string(2, moving));
  }
  Write({result});
  const std::string bytes = folder.Read("labels/000000.label");
  std::vector<uint32_t> labels(bytes.size() / 4);
  bytes.copy(reinterpret_cast<char*>(labels.data()), 4 * labels.size());
  EXPECT_THAT(labels, ElementsAre(0, 40, 48, 40, 40, 99, 99, 257 << 16 | 251));
  EXPECT_EQ(folder.Read("labels/000009.label"), "");
}

TEST_F(ResultWriterTest, KeepsALineForAScanThatWasDropped) {
  v1::ScanResult last = MakeResult(2, 10);
  last.mutable_corridors()->add_corridors()->set_blocked_at_m(12);
  last.mutable_travelable_area()->add_outline_m()->set_x(7);
  Write({MakeResult(0, 0), last});
  EXPECT_THAT(Lines("travelable_area.jsonl"), ElementsAre("{\"outlineM\":[]}", "{\"outlineM\":[]}",
                                                          HasSubstr("{\"x\":7,\"y\":0}")));
  EXPECT_THAT(Lines("poses.txt"),
              ElementsAre(HasSubstr(" 2.000"), HasSubstr(" 5.000"), HasSubstr(" 10.000")));
  EXPECT_THAT(Lines("corridors.jsonl"), ElementsAre("{\"corridors\":[]}", "{\"corridors\":[]}",
                                                    HasSubstr("\"blockedAtM\":12")));
  EXPECT_THAT(folder.Read("summary.json"),
              AllOf(HasSubstr("\"scans\": 2,"), HasSubstr("\"scans_dropped\": 1,"),
                    HasSubstr("\"engine_ms_median\": 2.0,")));
}

TEST_F(ResultWriterTest, KeepsTilesThatLeftTheGridOnTheMap) {
  v1::ScanResult first = MakeResult(0, 0);
  first.mutable_grid()->set_reset(true);
  AddTile(-4, v1::CELL_CLASS_OBSTACLE, first.mutable_grid());
  v1::ScanResult second = MakeResult(1, 0);
  *second.mutable_grid()->add_removed() = first.grid().tiles(0).key();
  AddTile(2, v1::CELL_CLASS_CURB, second.mutable_grid());
  Write({first, second});
  EXPECT_GT(PixelsOf(internal::Shade::kObstacle), 1024);
  EXPECT_EQ(PixelsOf(internal::Shade::kObstacle), PixelsOf(internal::Shade::kCurb));
}

TEST_F(ResultWriterTest, RemembersGroundThatTheGridForgetsButNoObstacle) {
  v1::ScanResult first = MakeResult(0, 0);
  first.mutable_grid()->set_reset(true);
  AddTile(0, v1::CELL_CLASS_FREE_GROUND_SEEN, first.mutable_grid());
  AddTile(1, v1::CELL_CLASS_OBSTACLE, first.mutable_grid());
  v1::ScanResult second = MakeResult(1, 0);
  AddTile(0, v1::CELL_CLASS_UNKNOWN, second.mutable_grid());
  v1::ScanResult third = MakeResult(2, 0);
  AddTile(1, v1::CELL_CLASS_UNKNOWN, third.mutable_grid());
  Write({first, second, third});
  EXPECT_GT(PixelsOf(internal::Shade::kGround), 1024);
  EXPECT_EQ(PixelsOf(internal::Shade::kObstacle), PixelsOf(internal::Shade::kCurb));  // The legend.
}

TEST_F(ResultWriterTest, RefusesAFileAndASequenceForItsFolder) {
  EXPECT_THAT(ResultWriter::Create(folder.Write("file", "")).status().ToString(),
              HasSubstr("file: cannot be written"));
  folder.Write("velodyne/000000.bin", "");
  folder.Write("labels/000000.label", "truth");
  EXPECT_FALSE(ResultWriter::Create(folder.path()).ok());
  EXPECT_EQ(folder.Read("labels/000000.label"), "truth");
}

TEST(ClassRasterTest, StaysWithinItsSizeAndKeepsTheHighestValue) {
  internal::ClassRaster raster(100);
  for (int x = -5000; x < 5000; ++x) raster.Raise(x, -1, x == -777 ? 6 : 1);
  EXPECT_EQ(raster.cells_per_pixel(), 128);
  EXPECT_LE(raster.extent().width(), 100);
  EXPECT_EQ(raster.PixelAt(-7, -1), 6);
  EXPECT_EQ(raster.PixelAt(-6, -1), 1);
}

}  // namespace
}  // namespace sightline::test
