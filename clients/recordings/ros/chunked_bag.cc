#include "clients/recordings/ros/chunked_bag.h"

#include <algorithm>
#include <cstdint>
#include <limits>
#include <utility>

#include "clients/recordings/ros/decompress.h"

namespace sightline::internal {

absl::StatusOr<bool> ChunkedBag::Next(BagMessage* message) {
  if (!listing_) Plan();
  while (true) {
    while (IsNextChunkDue()) {
      if (absl::Status status = OpenNextChunk(); !status.ok()) return status;
    }
    if (open_.empty()) {
      if (listing_->ok()) return false;
      return std::exchange(*listing_, absl::OkStatus());
    }
    auto node = open_.extract(open_.begin());
    OpenChunk& chunk = node.mapped();
    const Entry entry = chunk.entries[chunk.next++];
    if (chunk.next < chunk.entries.size()) {
      node.key().first = chunk.entries[chunk.next].time;
      open_.insert(std::move(node));
    } else {
      open_bytes_ -= chunk.bytes.size();
      finished_ = std::move(node);
    }
    if (const auto topic = topics_.find(entry.channel); topic != topics_.end()) {
      *message = {&topic->second, entry.time, entry.data};
      return true;
    }
  }
}

void ChunkedBag::Plan() {
  listing_ = ListChunks(&chunks_);
  // A recorder that died has not indexed its last chunk.
  if (chunks_.size() > 1 && !chunks_.back().start_time)
    chunks_.back().start_time = std::ranges::max(chunks_, {}, &Chunk::start_time).start_time;
  by_time_ =
      std::ranges::all_of(chunks_, [](const Chunk& chunk) { return chunk.start_time.has_value(); });
  std::ranges::sort(chunks_, {}, &Chunk::offset);
  chunks_.erase(std::ranges::unique(chunks_, {}, &Chunk::offset).begin(), chunks_.end());
  if (by_time_) std::ranges::stable_sort(chunks_, {}, &Chunk::start_time);
}

bool ChunkedBag::IsNextChunkDue() const {
  if (next_chunk_ == chunks_.size()) return false;
  if (open_.empty()) return true;
  const Chunk& chunk = chunks_[next_chunk_];
  return by_time_ && open_bytes_ < kMaxRecordBytes &&
         std::pair(*chunk.start_time, chunk.offset) < open_.begin()->first;
}

absl::Status ChunkedBag::OpenNextChunk() {
  const uint64_t offset = chunks_[next_chunk_++].offset;
  // The chunk is read in place, because the entries point into it.
  auto node = open_.extract(open_.try_emplace({std::numeric_limits<TimeNs>::min(), offset}).first);
  OpenChunk& chunk = node.mapped();
  if (finished_) chunk.bytes = std::move(finished_.mapped().bytes);  // Reuses the memory.
  finished_ = {};
  absl::Status status = ReadChunk(offset, &chunk.bytes, &chunk.entries);
  if (!chunk.entries.empty()) {
    std::ranges::stable_sort(chunk.entries, {}, &Entry::time);
    node.key().first = chunk.entries.front().time;
    open_bytes_ += chunk.bytes.size();
    open_.insert(std::move(node));
  }
  if (status.ok() || absl::IsResourceExhausted(status)) return status;
  return absl::DataLossError(status.message());
}

}  // namespace sightline::internal
