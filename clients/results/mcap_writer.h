#ifndef SIGHTLINE_CLIENTS_RESULTS_MCAP_WRITER_H_
#define SIGHTLINE_CLIENTS_RESULTS_MCAP_WRITER_H_

#include <cstdint>
#include <map>
#include <string>
#include <vector>

namespace google::protobuf {
class Message;
}  // namespace google::protobuf

namespace sightline::internal {

// Encodes Protobuf messages as an MCAP file (https://mcap.dev/spec) with Zstandard chunks, an index
// and checksums. It does no I/O: the file is what its methods return, laid end to end.
class McapWriter {
 public:
  // A topic keeps the type of its first message. Times must not decrease.
  [[nodiscard]] std::string Add(const std::string& topic, uint64_t time_ns,
                                const google::protobuf::Message& message);
  [[nodiscard]] std::string Finish();

 private:
  struct Channel {
    uint16_t id = 0;
    uint64_t messages = 0;
    std::string index;  // The times and offsets of its messages in the open chunk.
  };

  Channel& ChannelOf(const std::string& topic, const google::protobuf::Message& message);
  void CloseChunk();
  std::string Statistics() const;
  uint64_t position() const { return bytes_taken_ + output_.size(); }
  std::string TakeOutput();
  static std::string Preamble();

  std::string output_ = Preamble();
  uint64_t bytes_taken_ = 0;

  std::map<std::string, uint16_t> schema_ids_;  // By type name.
  std::map<std::string, Channel> channels_;     // By topic.
  std::string chunk_;
  uint64_t chunk_start_ns_ = 0;
  uint64_t first_ns_ = 0;
  uint64_t last_ns_ = 0;
  uint64_t messages_ = 0;
  uint32_t chunks_ = 0;

  // The records that the summary repeats or consists of.
  std::string schema_records_;
  std::string channel_records_;
  std::string chunk_index_records_;
};

}  // namespace sightline::internal

#endif  // SIGHTLINE_CLIENTS_RESULTS_MCAP_WRITER_H_
