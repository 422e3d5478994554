#ifndef SIGHTLINE_CLIENTS_VIEWER_FRAME_H_
#define SIGHTLINE_CLIENTS_VIEWER_FRAME_H_

#include <cstdint>
#include <optional>
#include <set>
#include <string>

#include "clients/cpp/grid.h"
#include "sightline/v1/perception.pb.h"

namespace sightline::viewer {

// Accumulates a subscription's responses until the page fetches them as one binary frame. A slow
// page gets the newest scan, and all tiles that changed meanwhile. Not thread-safe.
//
// A frame is, little-endian:
//   uint32       the length of the head
//   JSON         the head: FrameHead in page/types.d.ts
//   each tile    its fused layer, and then the chosen layer if that is another
//   each point   int16 x, y and z in centimetres from the sensor, and an int16 with the PointClass
//                in bits 0 to 2, the MotionClass in bits 3 and 4, and a hash of the cluster above
class FrameBuilder {
 public:
  explicit FrameBuilder(v1::Layer layer) : layer_(layer) {}

  void Add(v1::SubscribeResponse response);
  // Sets the error that the page shows. An empty string clears it.
  void SetError(std::string error);

  bool has_update() const { return has_update_; }
  std::string Take();

 private:
  void AddTiles(const v1::GridUpdate& update);
  // Appends the tiles to `body`, and returns their description.
  std::string TakeTiles(std::string* body);

  v1::Layer layer_;
  bool has_update_ = false;
  v1::SessionState state_ = v1::SESSION_STATE_UNSPECIFIED;
  std::string error_;
  std::optional<v1::ScanResult> result_;
  uint64_t missed_results_ = 0;

  client::Grid grid_;
  bool grid_reset_ = true;
  std::set<client::Grid::Key> changed_tiles_;
};

}  // namespace sightline::viewer

#endif  // SIGHTLINE_CLIENTS_VIEWER_FRAME_H_
