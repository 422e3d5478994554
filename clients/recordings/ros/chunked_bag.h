// Plays the messages of a ROS 1 bag or an MCAP file in the order of their times, as ROS's own tools
// do. A converter may have written them topic by topic.
//
// Chunks are listed first, from the file's index or else from their headers. Each is read when its
// first message is due, and the open ones are merged.

#ifndef SIGHTLINE_CLIENTS_RECORDINGS_ROS_CHUNKED_BAG_H_
#define SIGHTLINE_CLIENTS_RECORDINGS_ROS_CHUNKED_BAG_H_

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "clients/recordings/ros/bag.h"

namespace sightline::internal {

class ChunkedBag : public Bag {
 public:
  absl::StatusOr<bool> Next(BagMessage* message) final;

 protected:
  // A message outside any chunk counts as one.
  struct Chunk {
    uint64_t offset = 0;
    std::optional<TimeNs> start_time;
  };
  struct Entry {
    TimeNs time = 0;
    uint32_t channel = 0;
    std::string_view data;
  };

  // After an error, the chunks that have been listed are played first.
  virtual absl::Status ListChunks(std::vector<Chunk>* chunks) = 0;
  // The entries are views of `bytes`. Those before any damage are played. DATA_LOSS costs no more.
  virtual absl::Status ReadChunk(uint64_t offset, std::string* bytes,
                                 std::vector<Entry>* entries) = 0;

  void SetTopic(uint32_t channel, Topic topic) { topics_[channel] = std::move(topic); }

 private:
  struct OpenChunk {
    std::string bytes;
    std::vector<Entry> entries;  // Oldest first.
    size_t next = 0;
  };

  void Plan();
  bool IsNextChunkDue() const;
  absl::Status OpenNextChunk();

  std::map<uint32_t, Topic> topics_;
  std::optional<absl::Status> listing_;  // How it ended.
  std::vector<Chunk> chunks_;
  bool by_time_ = false;
  size_t next_chunk_ = 0;
  // By the time of their next message, and then by their place in the file.
  std::map<std::pair<TimeNs, uint64_t>, OpenChunk> open_;
  decltype(open_)::node_type finished_;  // Holds the data of the last message.
  size_t open_bytes_ = 0;
};

}  // namespace sightline::internal

#endif  // SIGHTLINE_CLIENTS_RECORDINGS_ROS_CHUNKED_BAG_H_
