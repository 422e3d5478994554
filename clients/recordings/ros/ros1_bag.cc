// A ROS 1 bag is a list of records, each a header of "name=value" fields and then data. Chunks
// hold further records. See https://wiki.ros.org/Bags/Format/2.0.

#include <map>

#include "clients/recordings/ros/bag.h"
#include "clients/recordings/ros/decompress.h"
#include "clients/recordings/ros/record_file.h"

namespace sightline::internal {
namespace {

enum class Ros1Op : uint8_t { kMessage = 2, kChunk = 5, kConnection = 7 };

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

class Ros1Bag final : public Bag {
 public:
  explicit Ros1Bag(const std::filesystem::path& path) : file_(path, kRos1BagMagic.size()) {}

  absl::StatusOr<bool> Next(BagMessage* message) override {
    while (!chunk_rest_.empty() || !file_.AtEnd()) {
      std::string_view header;
      std::string_view data;
      if (absl::Status status = NextRecord(&header, &data); !status.ok()) return status;
      const auto op = NumberField<Ros1Op>(header, "op");
      const auto connection = NumberField<uint32_t>(header, "conn");
      if (op == Ros1Op::kConnection) {
        topics_[connection] = {std::string(Field(header, "topic")),
                               std::string(Field(data, "type"))};
      } else if (op == Ros1Op::kMessage && topics_.contains(connection)) {
        ByteReader time(Field(header, "time"));
        const TimeNs whole_seconds = time.Read<uint32_t>() * kNsPerSecond;
        *message = {&topics_[connection], whole_seconds + time.Read<uint32_t>(), data};
        return true;
      }
    }
    return false;
  }

 private:
  // Reads the next record of the current chunk, or else of the file. A chunk record is
  // decompressed.
  absl::Status NextRecord(std::string_view* header, std::string_view* data) {
    if (!chunk_rest_.empty()) {
      ByteReader reader(chunk_rest_);
      *header = reader.LengthPrefixed();
      *data = reader.LengthPrefixed();
      chunk_rest_ = reader.ok() ? reader.rest() : "";
      return reader.ok() ? absl::OkStatus() : file_.Damage("a record is longer than its chunk");
    }
    absl::Status status = file_.ReadLengthPrefixed(&header_);
    if (status.ok()) status = file_.ReadLengthPrefixed(&data_);
    *header = header_;
    *data = data_;
    if (!status.ok() || NumberField<Ros1Op>(header_, "op") != Ros1Op::kChunk) return status;
    status = Decompress(Field(header_, "compression"), data_,
                        NumberField<uint32_t>(header_, "size"), &chunk_);
    if (!status.ok()) return file_.Damage(status.message());
    chunk_rest_ = chunk_;
    return absl::OkStatus();
  }

  RecordFile file_;
  std::map<uint32_t, Topic> topics_;  // By connection.
  std::string header_;
  std::string data_;
  std::string chunk_;
  std::string_view chunk_rest_;
};

}  // namespace

std::unique_ptr<Bag> OpenRos1Bag(const std::filesystem::path& path) {
  return std::make_unique<Ros1Bag>(path);
}

}  // namespace sightline::internal
