// Reads the raw messages of ROS 1 bags, ROS 2 bags and MCAP files, without ROS.

#ifndef SIGHTLINE_CLIENTS_RECORDINGS_ROS_BAG_H_
#define SIGHTLINE_CLIENTS_RECORDINGS_ROS_BAG_H_

#include <filesystem>
#include <memory>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"
#include "clients/recordings/ros/byte_reader.h"
#include "engine/core/time.h"

namespace sightline::internal {

struct Topic {
  std::string name;
  std::string type;  // Such as "sensor_msgs/PointCloud2" or "sensor_msgs/msg/PointCloud2".
  Encoding encoding = Encoding::kPacked;
};

// Valid until the next one is read.
struct BagMessage {
  const Topic* topic = nullptr;
  TimeNs receive_time = 0;
  std::string_view data;
};

// A container of ROS messages, oldest first. Readers need no index, so that a bag whose recorder
// died is read too.
class Bag {
 public:
  virtual ~Bag() = default;

  // False at the end, and OUT_OF_RANGE if the file is cut off. After DATA_LOSS, a damaged part has
  // been skipped and reading may go on.
  virtual absl::StatusOr<bool> Next(BagMessage* message) = 0;
};

// A ROS 1 bag, an MCAP or SQLite file, a folder of the parts of one bag, a ROS 2 bag's
// metadata.yaml, or one PointCloud2 in CDR.
bool IsBag(const std::filesystem::path& path);
absl::StatusOr<std::unique_ptr<Bag>> OpenBag(const std::filesystem::path& path);

class UnpackBudget;

// One file of a bag.
struct BagFile {
  std::filesystem::path path;      // Needed only while it is opened.
  std::filesystem::path name;      // For errors: the compressed file, if `path` is a copy.
  UnpackBudget* budget = nullptr;  // Outlives the reader.
};

// The reader of each format. The caller has checked the file's magic bytes.
std::unique_ptr<Bag> OpenRos1Bag(const BagFile& file);
std::unique_ptr<Bag> OpenMcapFile(const BagFile& file);
absl::StatusOr<std::unique_ptr<Bag>> OpenSqliteBag(const BagFile& file);

inline constexpr std::string_view kRos1BagMagic = "#ROSBAG V2.0\n";
inline constexpr std::string_view kMcapMagic = "\x89MCAP0\r\n";

}  // namespace sightline::internal

#endif  // SIGHTLINE_CLIENTS_RECORDINGS_ROS_BAG_H_
