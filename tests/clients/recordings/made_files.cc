#include "tests/clients/recordings/made_files.h"

#include <arpa/inet.h>
#include <bzlib.h>
#include <liblzf/lzf.h>
#include <lz4frame.h>
#include <sqlite3.h>
#include <zstd.h>

namespace sightline::test {
namespace {

std::string Sized(const std::string& bytes) { return Pack<uint32_t>(bytes.size()) + bytes; }

std::string McapRecord(uint8_t op, const std::string& content) {
  return Pack<uint8_t, uint64_t>(op, content.size()) + content;
}

struct MessageWriter {
  template <typename... Values>
  MessageWriter& Put(Values... values) {
    ((bytes.append(cdr ? -bytes.size() % sizeof(values) : 0, '\0') += Pack(values)), ...);
    return *this;
  }
  MessageWriter& Raw(const std::string& more) {
    bytes += more;
    return *this;
  }
  MessageWriter& Text(const std::string& text) {
    return Put<uint32_t>(text.size() + cdr).Raw(cdr ? text + '\0' : text);
  }
  MessageWriter& Header(uint32_t second, const std::string& frame, uint32_t nanosecond = 0) {
    return (cdr ? *this : Put(0)).Put(second, nanosecond).Text(frame);
  }
  MessageWriter& Place(Vec3 p, Quaternion q = {}) { return Put(p.x, p.y, p.z, q.x, q.y, q.z, q.w); }
  std::string Done() const { return cdr ? Pack(0x100) + bytes : bytes; }

  bool cdr;
  std::string bytes;
};

}  // namespace

std::string Vlp16Packet(int number) {
  std::string packet;
  for (int block = 0; block < 12; ++block) {
    packet += Pack<uint16_t, uint16_t>(0xEEFF, 40 * (12 * number + block) % 36000) +
              std::string(96, '\x10');
  }
  return packet + Pack<uint32_t, uint16_t>(1327 * number, 0x2237);
}

std::string Hdl64ePacket() {
  std::string packet = Vlp16Packet(0);
  for (int block = 1; block < 12; block += 2) packet[100 * block + 1] = '\xDD';
  return packet;
}

std::vector<std::string> IpPackets(const std::string& payload, int host, size_t max_content_bytes) {
  const std::string udp =
      Pack(htons(2368), htons(2368), htons(payload.size() + 8), htons(0)) + payload;
  std::vector<std::string> packets;
  for (size_t offset = 0; offset < udp.size(); offset += max_content_bytes) {
    const std::string content = udp.substr(offset, max_content_bytes);
    const int more = offset + content.size() < udp.size() ? 0x2000 : 0;
    packets.push_back(Pack(htons(0x4500), htons(20 + content.size()), htons(7),
                           htons(more | offset / 8), htonl(0x40110000), htonl(0xC0A80100 + host),
                           ~0U) +
                      content);
  }
  return packets;
}

std::string Pcap(const std::vector<std::string>& frames, uint32_t link_type) {
  std::string file = Pack(0xA1B2C3D4, 0x00040002, 0, 0, 65535, link_type);
  for (int i = 0; i < frames.size(); ++i) {
    file += Pack<int, int, uint32_t>(100, 1000 * i, frames[i].size()) + Sized(frames[i]);
  }
  return file;
}

std::string Pcapng(const std::vector<std::string>& frames) {
  const auto block = [](uint32_t type, std::string body) {
    body.append(-body.size() % 4, '\0');
    const std::string length = Pack<uint32_t>(body.size() + 12);
    return Pack(type) + length + body + length;
  };
  std::string file = block(0x0A0D0D0A, Pack(0x1A2B3C4D, 1, -1, -1)) + block(1, Pack(1, 65535));
  for (int i = 0; i < frames.size(); ++i) {
    file += block(6, Pack<int, int, int, uint32_t>(0, 0, 100'000'000 + 1000 * i, frames[i].size()) +
                         Sized(frames[i]));
  }
  return file;
}

MadeMessage MessageMaker::Cloud(const std::string& topic, uint32_t second) const {
  MessageWriter writer = {cdr};
  writer.Header(second, "lidar").Put(/*height*/ 2, /*width*/ 1, /*fields*/ 4);
  writer.Text("ring").Put(0, uint8_t{2}, 1).Text("z").Put(1, uint8_t{8}, 1);
  writer.Text("y").Put(9, uint8_t{3}, 1).Text("X").Put(11, uint8_t{7}, 1);
  const auto row = Pack<uint8_t, double, int16_t, float, int /*padding*/>;
  writer.Put(false, 15, 19, 38).Raw(row(7, 3, 2, 1, 0) + row(9, 6, 5, 4, 0)).Put(true);
  return {topic, "sensor_msgs/PointCloud2", writer.Done()};
}

MadeMessage MessageMaker::VelodyneScan(uint32_t second) const {
  MessageWriter writer = {cdr};
  writer.Header(second, "lidar").Put(2);
  for (const int number : {0, 1}) writer.Put(second, number).Raw(Vlp16Packet(number));
  return {"/packets", "velodyne_msgs/VelodyneScan", writer.Done()};
}

MadeMessage MessageMaker::Odometry(const std::string& topic, uint32_t second, Vec3 position) const {
  return {topic, "nav_msgs/Odometry",
          MessageWriter{cdr}.Header(second, "odom").Text("base_link").Place(position).Done()};
}

MadeMessage MessageMaker::PoseStamped(uint32_t second, Vec3 position) const {
  return {"/pose", "geometry_msgs/PoseStamped",
          MessageWriter{cdr}.Header(second, "map").Place(position).Done()};
}

MadeMessage MessageMaker::Tf(const std::string& topic, uint32_t second, const std::string& parent,
                             const std::string& child, Vec3 position) const {
  return {topic, "tf2_msgs/TFMessage",
          MessageWriter{cdr}.Put(1).Header(second, parent).Text(child).Place(position).Done()};
}

MadeMessage MessageMaker::Scan(TimeNs time, const std::string& frame, const MadeScan& scan) const {
  const uint32_t width = scan.points.size() / scan.height;
  const uint32_t point_bytes = 4 * scan.fields.size();
  MessageWriter writer = {cdr};
  writer.Header(time / kNsPerSecond, frame, time % kNsPerSecond)
      .Put(scan.height, width, point_bytes / 4);
  for (uint32_t i = 0; i < scan.fields.size(); ++i)
    writer.Text(scan.fields[i]).Put(4 * i, uint8_t{7}, 1);
  writer.Put(false, point_bytes, width * point_bytes).Raw(Sized(scan.Bytes())).Put(true);
  return {"/points", "sensor_msgs/PointCloud2", writer.Done(), time};
}

MadeMessage MessageMaker::Link(const std::string& topic, TimeNs time, const std::string& parent,
                               const std::string& child, const Pose& pose) const {
  const bool is_tf = topic.starts_with("/tf");
  MessageWriter writer = {cdr};
  if (is_tf) writer.Put(1);
  writer.Header(time / kNsPerSecond, parent, time % kNsPerSecond)
      .Text(child)
      .Place(pose.position, pose.orientation);
  return {topic, is_tf ? "tf2_msgs/TFMessage" : "nav_msgs/Odometry", writer.Done(), time};
}

MadeMessage MessageMaker::RoboSenseScan(const std::vector<std::string>& packets,
                                        const std::string& before, const std::string& after) const {
  MessageWriter writer = {cdr};
  writer.Header(1, "lidar").Put<uint32_t>(packets.size());
  for (const std::string& packet : packets) writer.Put(0, 0).Raw(before).Raw(packet).Raw(after);
  return {"/packets", "robosense_msgs/msg/RobosenseScan", writer.Done()};
}

MadeMessage MessageMaker::RoboSenseInfo(const std::string& device_packet) const {
  MessageWriter writer = {cdr};
  writer.Raw(Sized({"Helios\0", 7})).Put(0, 0).Raw(device_packet);
  return {"/info", "robosense_msgs/msg/RobosenseInfoPacket", writer.Done()};
}

MadeMessage MessageMaker::RslidarPacket(const std::string& packet) const {
  MessageWriter writer = {cdr};
  writer.Header(1, "lidar").Raw({0, 0}).Put<uint32_t>(packet.size()).Raw(packet);
  return {"/packets", "rslidar_msg/msg/RslidarPacket", writer.Done()};
}

MadeMessage MessageMaker::HesaiScan(const std::vector<std::string>& packets, bool as_arrays) const {
  MessageWriter writer = {cdr};
  writer.Header(1, "lidar").Put<uint32_t>(packets.size());
  for (const std::string& packet : packets) {
    writer.Put(0, 0)
        .Raw(as_arrays ? packet + std::string(1500 - packet.size(), '\0') : Sized(packet))
        .Put<uint32_t>(packet.size());
  }
  return {"/packets", as_arrays ? "pandar_msgs/PandarScan" : "hesai_ros_driver/UdpFrame",
          writer.Done()};
}

std::string Compress(const std::string& method, const std::string& bytes) {
  if (method == "none") return bytes;
  std::string packed(2 * bytes.size() + 1000, '\0');
  unsigned size = packed.size();
  if (method == "bz2") {
    BZ2_bzBuffToBuffCompress(packed.data(), &size, std::string(bytes).data(), bytes.size(), 1, 0,
                             0);
  } else if (method == "lz4") {
    size = LZ4F_compressFrame(packed.data(), size, bytes.data(), bytes.size(), nullptr);
  } else {
    size = ZSTD_compress(packed.data(), size, bytes.data(), bytes.size(), 1);
  }
  return packed.substr(0, size);
}

std::string Ros1Bag(const std::vector<MadeMessage>& messages, const std::string& method,
                    Index index) {
  const auto head = [&](uint64_t index_at) {
    return "#ROSBAG V2.0\n" +
           Sized(Sized("op=\3") + Sized("index_pos=" + Pack(index_at)) +
                 Sized("chunk_count=" + Pack<uint32_t>(messages.size()))) +
           Sized("");
  };
  std::string file = head(0);
  std::string tail;
  for (int i = 0; i < messages.size(); ++i) {
    const auto& [topic, type, data, receive_time] = messages[i];
    const TimeNs time = receive_time.value_or(kNsPerSecond + i);
    const std::string connection = Sized("conn=" + Pack(i));
    std::string chunk = Sized(Sized("op=\7") + connection + Sized("topic=" + topic));
    chunk += Sized(Sized("type=" + type));
    const std::string stamp = Pack<uint32_t, uint32_t>(time / kNsPerSecond, time % kNsPerSecond);
    tail += chunk;
    tail += Sized(Sized("op=\6") + Sized("chunk_pos=" + Pack(file.size())) +
                  Sized("start_time=" + stamp)) +
            Sized("");
    chunk += Sized(Sized("op=\2") + connection + Sized("time=" + stamp)) + Sized(data);
    file += Sized(Sized("op=\5") + Sized("compression=" + method) +
                  Sized("size=" + Pack<uint32_t>(chunk.size())));
    file += Sized(Compress(method, chunk));
  }
  return index == Index::kNone ? file : head(file.size()) + file.substr(head(0).size()) + tail;
}

std::string Mcap(const std::vector<MadeMessage>& messages, const std::string& method, Index index) {
  std::string summary;
  const std::string magic = "\x89MCAP0\r\n";
  std::string file = magic + McapRecord(1, Sized("ros2") + Sized(""));
  for (int64_t i = 0; i < messages.size(); ++i) {
    const auto& [topic, type, data, receive_time] = messages[i];
    const TimeNs time = receive_time.value_or(i);
    const auto id = static_cast<uint16_t>(i + 1);
    std::string chunk = McapRecord(3, Pack(id) + Sized(type) + Sized("ros2msg") + Sized(""));
    chunk += McapRecord(4, Pack(id, id) + Sized(topic) + Sized("cdr") + Pack(0));
    summary += chunk + McapRecord(8, Pack(time, time, file.size()));
    chunk += McapRecord(5, Pack(id, 0, time, time) + data);
    const std::string packed = Compress(method, chunk);
    file += McapRecord(6, Pack(time, time, chunk.size(), 0) +
                              Sized(method == "none" ? "" : method) + Pack(packed.size()) + packed);
  }
  file += McapRecord(15, Pack(0));
  if (index == Index::kNone) return file + McapRecord(2, std::string(20, '\0')) + magic;
  return file + summary + McapRecord(2, Pack(file.size(), uint64_t{0}, 0)) + magic;
}

std::string SqliteBag(const std::vector<MadeMessage>& messages) {
  sqlite3* database = nullptr;
  sqlite3_open(":memory:", &database);
  sqlite3_exec(database,
               "PRAGMA page_size = 512; CREATE TABLE topics(id INTEGER PRIMARY KEY, name, type);"
               "CREATE TABLE messages(topic_id, timestamp, data)",
               nullptr, nullptr, nullptr);
  for (int i = 0; i < messages.size(); ++i) {
    for (const char* sql :
         {"INSERT INTO topics VALUES (?1, ?2, ?3)", "INSERT INTO messages VALUES (?1, ?1, ?4)"}) {
      sqlite3_stmt* insert = nullptr;
      sqlite3_prepare_v2(database, sql, -1, &insert, nullptr);
      sqlite3_bind_int(insert, 1, i);
      sqlite3_bind_text(insert, 2, messages[i].topic.c_str(), -1, nullptr);
      sqlite3_bind_text(insert, 3, messages[i].type.c_str(), -1, nullptr);
      sqlite3_bind_blob(insert, 4, messages[i].data.data(), messages[i].data.size(), nullptr);
      sqlite3_step(insert);
      sqlite3_finalize(insert);
    }
  }
  sqlite3_int64 size = 0;
  unsigned char* bytes = sqlite3_serialize(database, "main", &size, 0);
  std::string file(bytes, bytes + size);
  sqlite3_free(bytes);
  sqlite3_close(database);
  return file;
}

std::string Pcd(const std::string& encoding) {
  const std::string header =
      "# .PCD v0.7\nVERSION 0.7\nFIELDS x _ y z ring\nSIZE 4 1 4 8 2\nTYPE F U F F U\n"
      "COUNT 1 2 1 1 1\nWIDTH 2\nHEIGHT 1\nPOINTS 2\nDATA " +
      encoding + "\n";
  if (encoding == "ascii") return header + "1.0 0 0 2.0 3.0 7\n4.0 0 0 5.0 6.0 9\n";
  const auto point = Pack<float, uint16_t, float, double, uint16_t>;
  if (encoding == "binary") return header + point(1, 0, 2, 3, 7) + point(4, 0, 5, 6, 9);
  const std::string fields = Pack(1.F, 4.F, 0, 2.F, 5.F, 3.0, 6.0, uint16_t{7}, uint16_t{9});
  std::string packed(100, '\0');
  packed.resize(lzf_compress(fields.data(), fields.size(), packed.data(), packed.size()));
  return header + Pack<uint32_t, uint32_t>(packed.size(), fields.size()) + packed;
}

}  // namespace sightline::test
