// A ROS 1 bag is a list of records, each a header of "name=value" fields and then data. Chunks
// hold further records. See https://wiki.ros.org/Bags/Format/2.0.

#include <algorithm>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "clients/recordings/ros/chunked_bag.h"
#include "clients/recordings/ros/decompress.h"
#include "clients/recordings/ros/record_file.h"

namespace sightline::internal {
namespace {

enum class Ros1Op : uint8_t {
  kMessage = 2,
  kIndex = 4,
  kChunk = 5,
  kChunkInfo = 6,
  kConnection = 7
};

// Empty if there is no such field.
std::string_view Field(std::string_view header, std::string_view name) {
  for (ByteReader fields(header); fields.ok();) {
    const std::string_view field = fields.LengthPrefixed();
    if (field.starts_with(name) && field.substr(name.size()).starts_with('=')) {
      return field.substr(name.size() + 1);
    }
  }
  return {};
}

template <typename Value>
Value NumberField(std::string_view header, std::string_view name) {
  return ByteReader(Field(header, name)).Read<Value>();
}

TimeNs Ros1Time(std::string_view bytes) {
  ByteReader reader(bytes);
  const TimeNs whole_seconds = reader.Read<uint32_t>() * kNsPerSecond;
  return whole_seconds + reader.Read<uint32_t>();
}

class Ros1Bag final : public ChunkedBag {
 public:
  explicit Ros1Bag(const BagFile& file) : file_(file.path, file.name), budget_(file.budget) {}

 private:
  absl::Status ListChunks(std::vector<Chunk>* chunks) override {
    if (file_.Seek(kRos1BagMagic.size()).ok() && ReadHeader().ok()) {
      const auto index_at = NumberField<uint64_t>(header_, "index_pos");
      const auto count = NumberField<uint32_t>(header_, "chunk_count");
      if (index_at > 0 && count > 0 && ListFrom(index_at, /*in_index=*/true, chunks).ok() &&
          chunks->size() == count)
        return absl::OkStatus();
    }
    chunks->clear();
    return ListFrom(kRos1BagMagic.size(), /*in_index=*/false, chunks);
  }

  absl::Status ListFrom(uint64_t offset, bool in_index, std::vector<Chunk>* chunks) {
    absl::Status status = file_.Seek(offset);
    while (status.ok() && !file_.AtEnd()) {
      offset = file_.offset();
      if (status = ReadHeader(); !status.ok()) break;
      const uint64_t end = file_.offset() + data_bytes_;
      const auto op = NumberField<Ros1Op>(header_, "op");
      if (end > file_.size()) return file_.Seek(end);
      if (op == Ros1Op::kConnection) {
        status = file_.Read(data_bytes_, &data_);
        AddConnection(header_, data_);
      } else if (op == Ros1Op::kChunkInfo && in_index) {
        chunks->push_back(
            {NumberField<uint64_t>(header_, "chunk_pos"), Ros1Time(Field(header_, "start_time"))});
      } else if (op == Ros1Op::kMessage) {
        chunks->push_back({offset, Ros1Time(Field(header_, "time"))});
      } else if (op == Ros1Op::kChunk && data_bytes_ > 0) {
        chunks->push_back({offset, Field(header_, "compression") == "none" ? FirstTimeBefore(end)
                                                                           : std::nullopt});
      } else if (op == Ros1Op::kIndex && !chunks->empty() &&
                 file_.Read(std::min<uint32_t>(data_bytes_, 8), &data_).ok()) {
        std::optional<TimeNs>& start = chunks->back().start_time;
        start = std::min(start.value_or(Ros1Time(data_)), Ros1Time(data_));
      }
      status.Update(file_.Seek(end));
    }
    return status;
  }

  // Of the first message among the records from here to `end`.
  std::optional<TimeNs> FirstTimeBefore(uint64_t end) {
    while (file_.offset() < end && ReadHeader().ok()) {
      if (NumberField<Ros1Op>(header_, "op") == Ros1Op::kMessage)
        return Ros1Time(Field(header_, "time"));
      if (!file_.Skip(data_bytes_).ok()) break;
    }
    return 0;  // It holds only connections.
  }

  absl::Status ReadChunk(uint64_t offset, std::string* bytes,
                         std::vector<Entry>* entries) override {
    absl::Status status = file_.Seek(offset);
    if (status.ok()) status = ReadHeader();
    if (status.ok()) status = file_.Read(data_bytes_, &data_);
    if (!status.ok()) return status;
    status = Decompress(Field(header_, "compression"), data_,
                        NumberField<uint32_t>(header_, "size"), budget_, bytes);
    if (!status.ok()) return file_.Damage(status);
    if (NumberField<Ros1Op>(header_, "op") != Ros1Op::kChunk) {
      AddRecord(header_, *bytes, entries);
      return absl::OkStatus();
    }
    for (ByteReader reader(*bytes); !reader.rest().empty();) {
      const std::string_view header = reader.LengthPrefixed();
      const std::string_view data = reader.LengthPrefixed();
      if (!reader.ok()) return file_.Damage("a record is longer than its chunk");
      if (header.empty()) return file_.Damage("a chunk holds zeros in place of records");
      AddRecord(header, data, entries);
    }
    return absl::OkStatus();
  }

  void AddRecord(std::string_view header, std::string_view data, std::vector<Entry>* entries) {
    const auto op = NumberField<Ros1Op>(header, "op");
    if (op == Ros1Op::kConnection) AddConnection(header, data);
    if (op == Ros1Op::kMessage)
      entries->push_back(
          {Ros1Time(Field(header, "time")), NumberField<uint32_t>(header, "conn"), data});
  }

  void AddConnection(std::string_view header, std::string_view data) {
    SetTopic(NumberField<uint32_t>(header, "conn"),
             {std::string(Field(header, "topic")), std::string(Field(data, "type"))});
  }

  // Reads a record up to its data.
  absl::Status ReadHeader() {
    absl::Status status = file_.ReadLengthPrefixed(&header_);
    if (status.ok() && header_.empty())
      return file_.Damage("zeros stand in place of the remaining records");
    if (status.ok()) status = file_.Read(sizeof(data_bytes_), &data_);
    data_bytes_ = ByteReader(data_).Read<uint32_t>();
    return status;
  }

  RecordFile file_;
  UnpackBudget* budget_;
  std::string header_;
  uint32_t data_bytes_ = 0;
  std::string data_;
};

}  // namespace

std::unique_ptr<Bag> OpenRos1Bag(const BagFile& file) { return std::make_unique<Ros1Bag>(file); }

}  // namespace sightline::internal
