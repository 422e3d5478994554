// An MCAP file is a list of records, each an opcode, a length and content. Chunks hold further
// records. See https://mcap.dev/spec.

#include <map>

#include "clients/recordings/ros/bag.h"
#include "clients/recordings/ros/decompress.h"
#include "clients/recordings/ros/record_file.h"

namespace sightline::internal {
namespace {

enum class McapOp : uint8_t {
  kFooter = 2,
  kSchema = 3,
  kChannel = 4,
  kMessage = 5,
  kChunk = 6,
  kDataEnd = 15
};

class McapFile final : public Bag {
 public:
  explicit McapFile(const std::filesystem::path& path) : file_(path, kMcapMagic.size()) {}

  absl::StatusOr<bool> Next(BagMessage* message) override {
    while (!chunk_rest_.empty() || !file_.AtEnd()) {
      McapOp op = {};
      std::string_view content;
      if (absl::Status status = NextRecord(&op, &content); !status.ok()) return status;
      if (op == McapOp::kDataEnd || op == McapOp::kFooter) break;
      ByteReader reader(content);
      const auto id = reader.Read<uint16_t>();
      if (op == McapOp::kSchema) {
        types_[id] = reader.Text();
      } else if (op == McapOp::kChannel) {
        AddChannel(id, reader);
      } else if (op == McapOp::kMessage && topics_.contains(id)) {
        reader.Read<uint32_t>();  // The sequence number.
        const auto log_time = reader.Read<TimeNs>();
        reader.Read<TimeNs>();  // The time of publishing.
        if (!reader.ok() || !IsValidTime(log_time)) return file_.Damage("a message is damaged");
        *message = {&topics_[id], log_time, reader.rest()};
        return true;
      }
    }
    return false;
  }

 private:
  // A Protobuf or JSON channel is marked as CDR too. That is harmless: its type is none that we
  // read.
  void AddChannel(uint16_t id, ByteReader& reader) {
    Topic& topic = topics_[id];
    topic.type = types_[reader.Read<uint16_t>()];
    topic.name = reader.Text();
    topic.encoding = reader.Text() == "ros1" ? Encoding::kPacked : Encoding::kCdr;
  }

  // Reads the next record of the current chunk, or else of the file. A chunk record is
  // decompressed.
  absl::Status NextRecord(McapOp* op, std::string_view* content) {
    if (!chunk_rest_.empty()) {
      ByteReader reader(chunk_rest_);
      *op = reader.Read<McapOp>();
      *content = reader.Bytes(reader.Read<uint64_t>());
      chunk_rest_ = reader.ok() ? reader.rest() : "";
      return reader.ok() ? absl::OkStatus() : file_.Damage("a record is longer than its chunk");
    }
    absl::Status status = file_.Read(sizeof(McapOp) + sizeof(uint64_t), &record_);
    if (!status.ok()) return status;
    ByteReader header(record_);
    *op = header.Read<McapOp>();
    const auto length = header.Read<uint64_t>();
    if (*op < McapOp::kSchema || *op > McapOp::kChunk) return file_.Skip(length);
    status = file_.Read(length, &record_);
    *content = record_;
    return status.ok() && *op == McapOp::kChunk ? Unpack() : status;
  }

  absl::Status Unpack() {
    ByteReader reader(record_);
    reader.Bytes(2 * sizeof(TimeNs));
    const auto size = reader.Read<uint64_t>();
    reader.Read<uint32_t>();  // The checksum.
    const std::string_view method = reader.Text();
    const std::string_view packed = reader.Bytes(reader.Read<uint64_t>());
    if (!reader.ok()) return file_.Damage("a chunk is shorter than it states");
    const absl::Status status = Decompress(method, packed, size, &chunk_);
    if (!status.ok()) return file_.Damage(status.message());
    chunk_rest_ = chunk_;
    return absl::OkStatus();
  }

  RecordFile file_;
  std::map<uint16_t, std::string> types_;  // By schema.
  std::map<uint16_t, Topic> topics_;       // By channel.
  std::string record_;
  std::string chunk_;
  std::string_view chunk_rest_;
};

}  // namespace

std::unique_ptr<Bag> OpenMcapFile(const std::filesystem::path& path) {
  return std::make_unique<McapFile>(path);
}

}  // namespace sightline::internal
