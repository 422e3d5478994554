#include "clients/recordings/ros/messages.h"

#include <algorithm>
#include <array>
#include <optional>
#include <utility>

#include "absl/strings/str_cat.h"
#include "engine/sensors/packet_decoder.h"
#include "engine/sensors/sensor_identity.h"

namespace sightline::internal {
namespace {

// The message type without its package, which differs among the forks of a driver.
std::string_view TypeName(const Topic& topic) {
  return static_cast<std::string_view>(topic.type).substr(topic.type.rfind('/') + 1);
}

absl::Status Damaged(const BagMessage& message,
                     absl::string_view cause = "is shorter than it states") {
  return absl::DataLossError(absl::StrCat(message.topic->name, ": a message ", cause));
}

// Some publishers leave their stamps at 0.
TimeNs ReadStamp(ByteReader& reader, TimeNs receive_time) {
  const TimeNs whole_seconds = reader.Read<uint32_t>() * kNsPerSecond;
  const TimeNs stamp = whole_seconds + reader.Read<uint32_t>();
  return stamp == 0 ? receive_time : stamp;
}

std::string ReadFrame(ByteReader& reader) {
  const std::string_view frame = reader.Text();
  return std::string(frame.substr(frame.starts_with('/') ? 1 : 0));
}

// A std_msgs/Header.
TimeNs ReadHeader(ByteReader& reader, TimeNs receive_time, std::string* frame) {
  if (reader.encoding() == Encoding::kPacked) reader.Read<uint32_t>();  // The sequence number.
  const TimeNs stamp = ReadStamp(reader, receive_time);
  *frame = ReadFrame(reader);
  return stamp;
}

// A PointCloud2 up to its fields.
void ReadCloudLayout(ByteReader& reader, TimeNs receive_time, CloudMessage* cloud) {
  cloud->stamp = ReadHeader(reader, receive_time, &cloud->frame);
  cloud->table.height = reader.Read<uint32_t>();
  cloud->table.width = reader.Read<uint32_t>();
  for (auto left = reader.Read<uint32_t>(); left > 0 && reader.ok(); --left) {
    PointField& field = cloud->table.fields.emplace_back();
    field.name = reader.Text();
    field.offset_bytes = reader.Read<uint32_t>();
    field.type = reader.Read<Scalar>();
    reader.Read<uint32_t>();  // The count: only the first value is read.
  }
}

std::string_view ReadPayload(ByteReader& reader, const Topic& topic) {
  constexpr size_t kVelodyneBytes = 1206;
  constexpr size_t kPandarBufferBytes = 1500;
  if (TypeName(topic) == "VelodyneScan") return reader.Bytes(kVelodyneBytes);
  if (TypeName(topic) == "NebulaPackets") return reader.LengthPrefixed();
  // Hesai's buffer is followed by its used size. In some drivers it is an array without a length,
  // and then starts with the packet's marker, which is too large for a length.
  const bool is_array =
      reader.rest().starts_with("\xEE\xFF") || reader.rest().starts_with("\xFF\xEE");
  const std::string_view buffer =
      is_array ? reader.Bytes(kPandarBufferBytes) : reader.LengthPrefixed();
  return buffer.substr(0, reader.Read<uint32_t>());
}

// The forks of RoboSense's message differ in what surrounds the packet, which its size in the
// message gives away: nothing; the used size after it; or a flag, a larger buffer and the used
// size.
std::string_view ReadRoboSensePayload(ByteReader& reader, size_t entry_bytes) {
  constexpr size_t kStampBytes = 8;
  constexpr size_t kPacketBytes = 1248;
  constexpr size_t kBufferBytes = 1500;
  if (entry_bytes > kBufferBytes) {
    reader.Read<uint8_t>();
    const std::string_view buffer = reader.Bytes(kBufferBytes);
    return buffer.substr(0, reader.Read<uint32_t>());
  }
  const std::string_view packet = reader.Bytes(kPacketBytes);
  if (entry_bytes >= kStampBytes + kPacketBytes + sizeof(uint32_t)) reader.Read<uint32_t>();
  return packet;
}

// A list of packets, each after its stamp.
PacketBatch ReadPacketList(ByteReader& reader, const BagMessage& message) {
  const std::string_view type = TypeName(*message.topic);
  const bool is_robosense = type == "RobosenseScan" || type == "rslidarScan";
  const auto count = reader.Read<uint32_t>();
  const size_t entry_bytes = reader.rest().size() / std::max(count, 1U);
  PacketBatch packets;
  while (packets.size() < count && reader.ok()) {
    const TimeNs stamp = ReadStamp(reader, message.receive_time);
    packets.push_back({stamp, std::string(is_robosense ? ReadRoboSensePayload(reader, entry_bytes)
                                                       : ReadPayload(reader, *message.topic))});
  }
  return packets;
}

// For packets that all have the time at which their message was received. That is when the last one
// came, and the sensor's own stamps tell how much earlier the others did.
void SpreadBackwards(PacketBatch* packets) {
  constexpr TimeNs kHourNs = 3600 * kNsPerSecond;
  const std::optional<TimeNs> last = StampOfPacket(BytesOf(packets->back().payload));
  for (Packet& packet : *packets) {
    const std::optional<TimeNs> stamp = StampOfPacket(BytesOf(packet.payload));
    if (!last || !stamp) continue;
    const TimeNs age = ((*last - *stamp) % kHourNs + kHourNs) % kHourNs;
    if (age < kNsPerSecond) packet.arrival_time -= age;
  }
}

Pose ReadPose(ByteReader& reader) {
  std::array<double, 7> n;
  for (double& number : n) number = reader.Read<double>();
  return {{n[0], n[1], n[2]}, {n[6], n[3], n[4], n[5]}};
}

}  // namespace

MessageKind KindOf(const Topic& topic) {
  using enum MessageKind;
  using Entry = std::pair<std::string_view, MessageKind>;
  constexpr auto kKinds = std::to_array<Entry>({{"PointCloud2", kCloud},
                                                {"VelodyneScan", kPackets},
                                                {"PandarScan", kPackets},
                                                {"UdpFrame", kPackets},
                                                {"NebulaPackets", kPackets},
                                                {"PacketMsg", kPackets},
                                                {"RobosenseScan", kPackets},
                                                {"RobosenseInfoPacket", kPackets},
                                                {"RslidarPacket", kPackets},
                                                {"rslidarScan", kPackets},
                                                {"Odometry", kPose},
                                                {"PoseStamped", kPose},
                                                {"PoseWithCovarianceStamped", kPose},
                                                {"TFMessage", kTransforms},
                                                {"tfMessage", kTransforms},
                                                {"String", kText}});
  const auto* entry = std::ranges::find(kKinds, TypeName(topic), &Entry::first);
  return entry == kKinds.end() ? kOther : entry->second;
}

std::string DescribeUnreadScans(const Topic& topic) {
  using Entry = std::pair<std::string_view, const char*>;
  constexpr auto kUnread =
      std::to_array<Entry>({{"CustomMsg", "Livox's own clouds"},
                            {"LaserScan", "scans of one plane"},
                            {"PointCloud", "clouds of the old type PointCloud"},
                            {"CompressedPointCloud2", "compressed clouds"}});
  const auto* entry = std::ranges::find(kUnread, TypeName(topic), &Entry::first);
  return entry == kUnread.end()
             ? ""
             : absl::StrCat(entry->second, ", which are not read; record PointCloud2 instead");
}

absl::StatusOr<CloudMessage> ParseCloud(const BagMessage& message) {
  ByteReader reader(message.data, message.topic->encoding);
  CloudMessage cloud;
  ReadCloudLayout(reader, message.receive_time, &cloud);
  PointTable& table = cloud.table;
  table.big_endian = reader.Read<uint8_t>() != 0;
  const size_t point_bytes = reader.Read<uint32_t>();
  const size_t row_bytes = reader.Read<uint32_t>();
  table.data = reader.LengthPrefixed();
  if (!reader.ok()) return Damaged(message);
  const bool is_dense = reader.Read<uint8_t>() != 0;
  table.has_gaps = !is_dense;
  for (PointField& field : table.fields) field.stride_bytes = point_bytes;
  // Publishers often get the row's size wrong, so it counts only where the data agrees.
  if (row_bytes > table.width * point_bytes && row_bytes * table.height == table.data.size()) {
    table.row_padding_bytes = row_bytes - table.width * point_bytes;
  }
  return cloud;
}

bool StartsLikeCloudMessage(std::string_view cdr_bytes) {
  ByteReader reader(cdr_bytes, Encoding::kCdr);
  CloudMessage cloud;
  ReadCloudLayout(reader, 0, &cloud);
  return reader.ok() && cloud.table.Find({"x"}) != nullptr;
}

absl::StatusOr<PacketsMessage> ParsePackets(const BagMessage& message) {
  ByteReader reader(message.data, message.topic->encoding);
  const std::string_view type = TypeName(*message.topic);
  PacketsMessage parsed;
  if (type == "PacketMsg") {
    // Ouster's packets have an even size, and its early drivers add a byte.
    const std::string_view buffer = reader.LengthPrefixed();
    parsed.frame = "os_sensor";
    parsed.packets = {{message.receive_time, std::string(buffer.substr(0, buffer.size() / 2 * 2))}};
  } else if (type == "RslidarPacket") {
    // Its stamp may be on the sensor's clock. Two flags say what the packet shows anyway.
    ReadHeader(reader, message.receive_time, &parsed.frame);
    reader.Bytes(2);
    parsed.packets = {{message.receive_time, std::string(reader.LengthPrefixed())}};
  } else if (type == "RobosenseInfoPacket") {
    reader.Text();  // The model that the driver was told.
    const TimeNs stamp = ReadStamp(reader, message.receive_time);
    parsed.packets = {{stamp, std::string(ReadRoboSensePayload(reader, 0))}};
  } else {
    ReadHeader(reader, message.receive_time, &parsed.frame);
    parsed.packets = ReadPacketList(reader, message);
    const auto lacks_stamp = [&](const Packet& packet) {
      return packet.arrival_time == message.receive_time;
    };
    if (!parsed.packets.empty() && std::ranges::all_of(parsed.packets, lacks_stamp))
      SpreadBackwards(&parsed.packets);
  }
  // Hesai's own frame has azimuth 0 along y.
  if (type == "PandarScan" || type == "UdpFrame") {
    parsed.frame_from_sensor.orientation = FromRollPitchYaw(0, 0, kPi / 2);
  }
  if (!reader.ok()) return Damaged(message);
  return parsed;
}

absl::StatusOr<std::vector<Transform>> ParseTransforms(const BagMessage& message) {
  ByteReader reader(message.data, message.topic->encoding);
  const bool is_list = KindOf(*message.topic) == MessageKind::kTransforms;
  std::vector<Transform> transforms;
  for (uint32_t left = is_list ? reader.Read<uint32_t>() : 1; left > 0 && reader.ok(); --left) {
    Transform transform;
    transform.stamp = ReadHeader(reader, message.receive_time, &transform.parent);
    if (is_list || TypeName(*message.topic) == "Odometry") transform.child = ReadFrame(reader);
    transform.parent_from_child = ReadPose(reader);
    // One bad frame in a list is no reason to lose the others.
    if (const absl::Status status = ValidatePose(transform.parent_from_child); status.ok()) {
      transform.parent_from_child = Normalised(transform.parent_from_child);
      transforms.push_back(std::move(transform));
    } else if (!is_list && reader.ok()) {
      return Damaged(message, absl::StrCat("holds no pose: ", status.message()));
    }
  }
  if (!reader.ok()) return Damaged(message);
  return transforms;
}

std::string_view ParseText(const BagMessage& message) {
  return ByteReader(message.data, message.topic->encoding).Text();
}

}  // namespace sightline::internal
