// An MCAP file is a list of records, each an opcode, a length and content. Chunks hold further
// records. See https://mcap.dev/spec.

#include <algorithm>
#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "clients/recordings/ros/chunked_bag.h"
#include "clients/recordings/ros/decompress.h"
#include "clients/recordings/ros/record_file.h"

namespace sightline::internal {
namespace {

enum class McapOp : uint8_t {
  kInvalid = 0,
  kFooter = 2,
  kSchema = 3,
  kChannel = 4,
  kMessage = 5,
  kChunk = 6,
  kChunkIndex = 8,
  kDataEnd = 15
};

// Returns nullopt if the record is damaged. Leaves `reader` at the message's data.
std::optional<std::pair<uint16_t, TimeNs>> ReadChannelAndTime(ByteReader& reader) {
  const auto channel = reader.Read<uint16_t>();
  reader.Read<uint32_t>();  // The sequence number.
  const auto log_time = reader.Read<TimeNs>();
  reader.Read<TimeNs>();  // The time of publishing.
  if (!reader.ok() || !IsValidTime(log_time)) return std::nullopt;
  return std::pair(channel, log_time);
}

class McapFile final : public ChunkedBag {
 public:
  explicit McapFile(const BagFile& file) : file_(file.path, file.name), budget_(file.budget) {}

 private:
  absl::Status ListChunks(std::vector<Chunk>* chunks) override {
    // The footer ends with the summary's offset, another offset and a checksum.
    constexpr size_t kTailBytes = 20 + kMcapMagic.size();
    if (file_.Seek(file_.size() - kTailBytes).ok() && file_.Read(kTailBytes, &record_).ok() &&
        record_.ends_with(kMcapMagic)) {
      const auto summary_at = ByteReader(record_).Read<uint64_t>();
      if (summary_at > 0 && ListFrom(summary_at, /*in_summary=*/true, chunks).ok() &&
          !chunks->empty() && has_channels_)
        return absl::OkStatus();
    }
    chunks->clear();
    return ListFrom(kMcapMagic.size(), /*in_summary=*/false, chunks);
  }

  absl::Status ListFrom(uint64_t offset, bool in_summary, std::vector<Chunk>* chunks) {
    constexpr uint64_t kBytesWithTimes = 24;
    absl::Status status = file_.Seek(offset);
    while (status.ok() && !file_.AtEnd()) {
      offset = file_.offset();
      if (status = ReadHeader(); !status.ok() || op_ == McapOp::kDataEnd || op_ == McapOp::kFooter)
        break;
      const bool is_definition = op_ == McapOp::kSchema || op_ == McapOp::kChannel;
      status = file_.Read(is_definition ? length_ : std::min(length_, kBytesWithTimes), &record_);
      if (status.ok()) status = file_.Skip(length_ - record_.size());
      if (!status.ok()) break;
      ByteReader reader(record_);
      if (is_definition) {
        AddDefinition(op_, reader);
      } else if (op_ == McapOp::kChunk) {
        chunks->push_back({offset, reader.Read<TimeNs>()});
      } else if (op_ == McapOp::kChunkIndex && in_summary) {
        const auto start_time = reader.Read<TimeNs>();
        reader.Read<TimeNs>();  // The end.
        chunks->push_back({reader.Read<uint64_t>(), start_time});
      } else if (op_ == McapOp::kMessage) {
        const auto head = ReadChannelAndTime(reader);
        chunks->push_back({offset, head ? head->second : 0});
      }
    }
    return status;
  }

  absl::Status ReadChunk(uint64_t offset, std::string* bytes,
                         std::vector<Entry>* entries) override {
    absl::Status status = file_.Seek(offset);
    if (status.ok()) status = ReadHeader();
    if (status.ok()) status = file_.Read(length_, op_ == McapOp::kChunk ? &record_ : bytes);
    if (!status.ok()) return status;
    if (op_ != McapOp::kChunk) return AddRecord(op_, *bytes, entries);

    status = Unpack(bytes);
    for (ByteReader reader(*bytes); status.ok() && !reader.rest().empty();) {
      const auto op = reader.Read<McapOp>();
      const std::string_view content = reader.Bytes(reader.Read<uint64_t>());
      if (!reader.ok()) return file_.Damage("a record is longer than its chunk");
      if (op == McapOp::kInvalid) return file_.Damage("a chunk holds zeros in place of records");
      status = AddRecord(op, content, entries);
    }
    return status;
  }

  absl::Status Unpack(std::string* bytes) {
    ByteReader reader(record_);
    reader.Bytes(2 * sizeof(TimeNs));
    const auto size = reader.Read<uint64_t>();
    reader.Read<uint32_t>();  // The checksum.
    const std::string_view method = reader.Text();
    const std::string_view packed = reader.Bytes(reader.Read<uint64_t>());
    if (!reader.ok()) return file_.Damage("a chunk is shorter than it states");
    const absl::Status status = Decompress(method, packed, size, budget_, bytes);
    return status.ok() ? status : file_.Damage(status);
  }

  absl::Status AddRecord(McapOp op, std::string_view content, std::vector<Entry>* entries) {
    ByteReader reader(content);
    if (op == McapOp::kSchema || op == McapOp::kChannel) AddDefinition(op, reader);
    if (op != McapOp::kMessage) return absl::OkStatus();
    const auto head = ReadChannelAndTime(reader);
    if (!head) return file_.Damage("a message is damaged");
    entries->push_back({head->second, head->first, reader.rest()});
    return absl::OkStatus();
  }

  // A Protobuf or JSON channel is marked as CDR too. That is harmless: its type is none that we
  // read.
  void AddDefinition(McapOp op, ByteReader& reader) {
    const auto id = reader.Read<uint16_t>();
    if (op == McapOp::kSchema) {
      types_[id] = reader.Text();
      return;
    }
    Topic topic = {.type = types_[reader.Read<uint16_t>()]};
    topic.name = reader.Text();
    topic.encoding = reader.Text() == "ros1" ? Encoding::kPacked : Encoding::kCdr;
    SetTopic(id, std::move(topic));
    has_channels_ = true;
  }

  absl::Status ReadHeader() {
    if (absl::Status status = file_.Read(sizeof(op_) + sizeof(length_), &record_); !status.ok())
      return status;
    ByteReader header(record_);
    op_ = header.Read<McapOp>();
    length_ = header.Read<uint64_t>();
    return op_ == McapOp::kInvalid ? file_.Damage("zeros stand in place of the remaining records")
                                   : absl::OkStatus();
  }

  RecordFile file_;
  UnpackBudget* budget_;
  std::map<uint16_t, std::string> types_;  // By schema.
  bool has_channels_ = false;
  McapOp op_ = McapOp::kInvalid;
  uint64_t length_ = 0;
  std::string record_;
};

}  // namespace

std::unique_ptr<Bag> OpenMcapFile(const BagFile& file) { return std::make_unique<McapFile>(file); }

}  // namespace sightline::internal
