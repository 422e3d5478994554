#include "clients/results/mcap_writer.h"

#include <google/protobuf/descriptor.h>
#include <google/protobuf/descriptor.pb.h>
#include <zlib.h>
#include <zstd.h>

#include <set>
#include <string_view>
#include <type_traits>
#include <utility>

namespace sightline::internal {
namespace {

using google::protobuf::FileDescriptor;

constexpr std::string_view kMagic = "\x89MCAP0\r\n";
constexpr size_t kChunkBytes = 4 << 20;
constexpr int kCompressionLevel = 1;

enum class Op : uint8_t {
  kHeader = 1,
  kFooter = 2,
  kSchema = 3,
  kChannel = 4,
  kMessage = 5,
  kChunk = 6,
  kMessageIndex = 7,
  kChunkIndex = 8,
  kStatistics = 11,
  kSummaryOffset = 14,
  kDataEnd = 15,
};

// Concatenates numbers, as little-endian bytes, and strings.
template <typename... Fields>
std::string Pack(const Fields&... fields) {
  std::string bytes;
  const auto append = [&]<typename Field>(const Field& field) {
    if constexpr (std::is_scalar_v<Field>) {
      bytes.append(reinterpret_cast<const char*>(&field), sizeof(field));
    } else {
      bytes.append(field);
    }
  };
  (append(fields), ...);
  return bytes;
}

// Prefixes a string, array or map with its length in bytes.
std::string LengthPrefixed(std::string_view bytes) {
  return Pack(static_cast<uint32_t>(bytes.size()), bytes);
}

template <typename... Fields>
std::string Record(Op op, const Fields&... fields) {
  const std::string content = Pack(fields...);
  return Pack(op, uint64_t{content.size()}, content);
}

uint32_t Crc(std::string_view bytes) {
  return crc32_z(0, reinterpret_cast<const Bytef*>(bytes.data()), bytes.size());
}

std::string Compress(const std::string& bytes) {
  std::string packed(ZSTD_compressBound(bytes.size()), '\0');
  packed.resize(
      ZSTD_compress(packed.data(), packed.size(), bytes.data(), bytes.size(), kCompressionLevel));
  return packed;
}

// Each file comes after those that it imports.
// NOLINTNEXTLINE(misc-no-recursion): imports have no cycles.
void AddFile(const FileDescriptor* file, std::set<const FileDescriptor*>* added,
             google::protobuf::FileDescriptorSet* files) {
  if (!added->insert(file).second) return;
  for (int i = 0; i < file->dependency_count(); ++i) AddFile(file->dependency(i), added, files);
  file->CopyTo(files->add_file());
}

std::string SchemaOf(const google::protobuf::Message& message) {
  std::set<const FileDescriptor*> added;
  google::protobuf::FileDescriptorSet files;
  AddFile(message.GetDescriptor()->file(), &added, &files);
  return files.SerializeAsString();
}

}  // namespace

std::string McapWriter::Add(const std::string& topic, uint64_t time_ns,
                            const google::protobuf::Message& message) {
  if (messages_++ == 0) first_ns_ = time_ns;
  if (chunk_.empty()) chunk_start_ns_ = time_ns;
  last_ns_ = time_ns;
  Channel& channel = ChannelOf(topic, message);
  channel.index += Pack(time_ns, uint64_t{chunk_.size()});
  const std::string head =
      Pack(channel.id, static_cast<uint32_t>(++channel.messages), time_ns, time_ns);
  chunk_ += Pack(Op::kMessage, uint64_t{head.size() + message.ByteSizeLong()}, head);
  message.AppendToString(&chunk_);
  if (chunk_.size() >= kChunkBytes) CloseChunk();
  return TakeOutput();
}

std::string McapWriter::Finish() {
  CloseChunk();
  output_ += Record(Op::kDataEnd, /*no checksum: the chunks have theirs*/ uint32_t{0});

  const uint64_t summary_start = position();
  std::string summary;
  std::string offsets;
  for (const auto& [op, records] : {std::pair(Op::kSchema, schema_records_),
                                    {Op::kChannel, channel_records_},
                                    {Op::kStatistics, Statistics()},
                                    {Op::kChunkIndex, chunk_index_records_}}) {
    if (records.empty()) continue;
    offsets += Record(Op::kSummaryOffset, op, uint64_t{summary_start + summary.size()},
                      uint64_t{records.size()});
    summary += records;
  }
  // The checksum covers the summary, and the footer up to itself.
  std::string tail =
      summary + offsets +
      Record(Op::kFooter, summary_start, uint64_t{summary_start + summary.size()}, uint32_t{0});
  tail.resize(tail.size() - sizeof(uint32_t));
  output_ += Pack(tail, Crc(tail), kMagic);
  return TakeOutput();
}

McapWriter::Channel& McapWriter::ChannelOf(const std::string& topic,
                                           const google::protobuf::Message& message) {
  Channel& channel = channels_[topic];
  if (channel.id != 0) return channel;
  channel.id = channels_.size();
  uint16_t& schema_id = schema_ids_[message.GetTypeName()];
  if (schema_id == 0) {
    schema_id = schema_ids_.size();
    const std::string record =
        Record(Op::kSchema, schema_id, LengthPrefixed(message.GetTypeName()),
               LengthPrefixed("protobuf"), LengthPrefixed(SchemaOf(message)));
    schema_records_ += record;
    chunk_ += record;
  }
  const std::string record = Record(Op::kChannel, channel.id, schema_id, LengthPrefixed(topic),
                                    LengthPrefixed("protobuf"), /*metadata*/ LengthPrefixed(""));
  channel_records_ += record;
  chunk_ += record;
  return channel;
}

void McapWriter::CloseChunk() {
  if (chunk_.empty()) return;
  const std::string packed = Compress(chunk_);
  const uint64_t packed_bytes = packed.size();
  const uint64_t plain_bytes = chunk_.size();
  const uint64_t start = position();
  output_ += Record(Op::kChunk, chunk_start_ns_, last_ns_, plain_bytes, Crc(chunk_),
                    LengthPrefixed("zstd"), packed_bytes, packed);
  const uint64_t end = position();

  std::string index_offsets;
  for (auto& [topic, channel] : channels_) {
    if (channel.index.empty()) continue;
    index_offsets += Pack(channel.id, position());
    output_ +=
        Record(Op::kMessageIndex, channel.id, LengthPrefixed(std::exchange(channel.index, {})));
  }
  chunk_index_records_ += Record(Op::kChunkIndex, chunk_start_ns_, last_ns_, start, end - start,
                                 LengthPrefixed(index_offsets), position() - end,
                                 LengthPrefixed("zstd"), packed_bytes, plain_bytes);
  ++chunks_;
  chunk_.clear();
}

std::string McapWriter::Statistics() const {
  std::string counts;
  for (const auto& [topic, channel] : channels_) counts += Pack(channel.id, channel.messages);
  return Record(Op::kStatistics, messages_, static_cast<uint16_t>(schema_ids_.size()),
                static_cast<uint32_t>(channels_.size()),
                /*attachments*/ uint32_t{0}, /*metadata*/ uint32_t{0}, chunks_, first_ns_, last_ns_,
                LengthPrefixed(counts));
}

std::string McapWriter::TakeOutput() {
  bytes_taken_ += output_.size();
  return std::exchange(output_, {});
}

std::string McapWriter::Preamble() {
  return Pack(kMagic,
              Record(Op::kHeader, /*profile*/ LengthPrefixed(""), LengthPrefixed("sightline")));
}

}  // namespace sightline::internal
