#include "clients/viewer/viewer.h"

#include <gmock/gmock.h>

#include "clients/viewer/frame.h"

namespace sightline::viewer {
namespace {

using ::testing::HasSubstr;

v1::SubscribeResponse Scan(int number) {
  v1::SubscribeResponse response;
  response.mutable_result()->mutable_header()->set_scan(number);
  v1::GridUpdate& grid = *response.mutable_result()->mutable_grid();
  grid.set_reset(number == 0);
  grid.set_cell_size_m(0.25);
  grid.set_tile_side_cells(32);
  grid.add_layers(v1::LAYER_FUSED);
  grid.add_removed()->set_x(number);
  return response;
}

TEST(FrameBuilderTest, ASlowPageGetsTheNewestScanAndEveryChangeOfTheGrid) {
  FrameBuilder frames(v1::LAYER_FUSED);
  frames.Add(Scan(0));
  EXPECT_THAT(frames.Take(), HasSubstr(R"("reset":true)"));
  EXPECT_FALSE(frames.has_update());
  for (const int scan : {1, 2, 3}) frames.Add(Scan(scan));
  EXPECT_THAT(frames.Take(),
              ::testing::AllOf(HasSubstr(R"("scan":"3")"), HasSubstr(R"("missed":2)"),
                               HasSubstr(R"("removed":[[1,0],[2,0],[3,0]])")));
  EXPECT_THAT(frames.Take(), HasSubstr(R"("result":null)"));
}

TEST(ViewerTest, RefusesToListenBeyondLoopbackWithoutBeingTold) {
  EXPECT_THAT(ViewerOptions().listen, ::testing::StartsWith("127.0.0.1:"));
  EXPECT_THAT(Viewer::Start({.listen = "0.0.0.0:0"}).status().ToString(),
              HasSubstr("--allow-insecure"));
}

}  // namespace
}  // namespace sightline::viewer
