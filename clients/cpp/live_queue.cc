#include "clients/cpp/live_queue.h"

#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstdint>
#include <memory>
#include <optional>
#include <utility>

namespace sightline::client::internal {
namespace {

// From a scan's last data.
constexpr size_t kMaxQueuedBytes = 64 << 20;
// The server remembers no more than these.
constexpr size_t kMaxPoseRequests = 4096;

SteadyClock::time_point MeasuredAt(int64_t data_time_ns, SteadyClock::time_point now,
                                   int64_t system_now_ns) {
  constexpr int64_t kMaxDriverDelayNs = 60'000'000'000;
  const bool on_system_clock =
      data_time_ns <= system_now_ns && data_time_ns > system_now_ns - kMaxDriverDelayNs;
  return on_system_clock ? now - std::chrono::nanoseconds(system_now_ns - data_time_ns) : now;
}

}  // namespace

void LiveQueue::Add(v1::IngestRequest request, Time now, int64_t system_now_ns) {
  if (!request.packets().packets().empty()) {
    AddPackets(request.mutable_packets(), now, system_now_ns);
  } else {
    Entry entry = {.outgoing = {std::make_shared<v1::IngestRequest>(std::move(request))},
                   .added = now};
    const v1::IngestRequest& added = *entry.outgoing.request;
    if (added.has_cloud()) {
      entry.scan = ++newest_scan_;
      entry.outgoing.measured = MeasuredAt(added.cloud().end_time_ns(), now, system_now_ns);
    }
    if (added.has_paths()) {
      std::erase_if(entries_, [&](const Entry& old) {
        return old.outgoing.request->has_paths() && old.added < now - max_scan_wait_;
      });
      newest_paths_ = entry;
    }
    Push(std::move(entry));
  }
  LeaveOutOldScans(now);
}

// The batch is cut where a scan begins, and where its overlap with the one before ends.
void LiveQueue::AddPackets(v1::PacketBatch* batch, Time now, int64_t system_now_ns) {
  const int64_t last_ns = batch->packets().rbegin()->arrival_time_ns();
  const Time last_measured = MeasuredAt(last_ns, now, system_now_ns);
  std::optional<Entry> piece;
  for (v1::Packet& packet : *batch->mutable_packets()) {
    const ScanSplitter::Place place = splitter_.Add(packet);
    if (place.begins_scan) ++newest_scan_;
    if (piece && (place.begins_scan || place.in_overlap != piece->in_overlap))
      Push(*std::exchange(piece, std::nullopt));
    if (!piece) {
      piece = {.outgoing = {std::make_shared<v1::IngestRequest>()},
               .scan = newest_scan_,
               .in_overlap = place.in_overlap,
               .added = now};
      piece->outgoing.request->mutable_packets()->set_sensor(batch->sensor());
    }
    const double earlier_ns =
        static_cast<double>(last_ns) - static_cast<double>(packet.arrival_time_ns());
    piece->outgoing.measured =
        last_measured - std::chrono::nanoseconds(std::llround(std::clamp(earlier_ns, 0.0, 1e12)));
    *piece->outgoing.request->mutable_packets()->add_packets() = std::move(packet);
  }
  if (piece) Push(*std::move(piece));
}

void LiveQueue::Push(Entry entry) {
  const v1::IngestRequest& request = *entry.outgoing.request;
  if (entry.scan != kNoScan && entry.scan < next_scan_ && !IsOfBegunScan(entry)) {
    losses_.packets += request.packets().packets_size();
    return;
  }
  if (request.has_poses() && ++waiting_poses_ > kMaxPoseRequests) {
    entries_.erase(std::find_if(entries_.begin(), entries_.end(), [](const Entry& old) {
      return old.outgoing.request->has_poses();
    }));
    --waiting_poses_;
  }
  if (entry.scan != kNoScan) entry.bytes = request.ByteSizeLong();
  bytes_ += entry.bytes;
  entries_.push_back(std::move(entry));
}

bool LiveQueue::IsOfBegunScan(const Entry& entry) const {
  return begun_scan_ &&
         (entry.scan == *begun_scan_ || (entry.scan == *begun_scan_ + 1 && entry.in_overlap));
}

void LiveQueue::LeaveOutOldScans(Time now) {
  if (next_scan_ >= newest_scan_) return;
  const auto last_of_next =
      std::find_if(entries_.rbegin(), entries_.rend(),
                   [&](const Entry& entry) { return entry.scan == next_scan_; });
  const bool too_old =
      last_of_next != entries_.rend() && now - last_of_next->added > max_scan_wait_;
  if (too_old || congested() || bytes_ > kMaxQueuedBytes) LeaveOutBefore(newest_scan_);
}

void LiveQueue::LeaveOutBefore(int64_t scan) {
  std::erase_if(entries_, [&](const Entry& entry) {
    if (entry.scan == kNoScan || entry.scan >= scan || IsOfBegunScan(entry)) return false;
    bytes_ -= entry.bytes;
    losses_.packets += entry.outgoing.request->packets().packets_size();
    return true;
  });
  left_out_ += scan - next_scan_;
  losses_.scans += scan - next_scan_;
  next_scan_ = scan;
}

std::optional<LiveQueue::Outgoing> LiveQueue::Take(bool link_has_room, Time now) {
  LeaveOutOldScans(now);
  const auto next = std::find_if(entries_.begin(), entries_.end(), [&](const Entry& entry) {
    if (entry.scan != kNoScan) return link_has_room || IsOfBegunScan(entry);
    return !entry.outgoing.request->has_close() || &entry == &entries_.front();
  });
  if (next == entries_.end()) return std::nullopt;
  Entry entry = std::move(*next);
  entries_.erase(next);
  bytes_ -= entry.bytes;
  ++requests_;
  if (entry.scan != kNoScan && !IsOfBegunScan(entry)) {
    begun_scan_ = entry.scan;
    next_scan_ = entry.scan + 1;
    entry.outgoing.request->set_scans_left_out(std::exchange(left_out_, 0));
  }
  if (entry.outgoing.request->has_poses()) {
    --waiting_poses_;
    unacknowledged_poses_.emplace_back(requests_, entry);
    if (unacknowledged_poses_.size() > kMaxPoseRequests) unacknowledged_poses_.pop_front();
  }
  return std::move(entry.outgoing);
}

void LiveQueue::Acknowledge(uint64_t requests) {
  while (!unacknowledged_poses_.empty() && unacknowledged_poses_.front().first <= requests)
    unacknowledged_poses_.pop_front();
}

void LiveQueue::OnDisconnected() {
  if (!begun_scan_) return;
  const int64_t begun = *std::exchange(begun_scan_, std::nullopt);
  // The server may have a part of its packets, and of the next scan's overlap. Counting one as left
  // out makes it discard those.
  if (splitter_.has_packets()) next_scan_ = std::min(next_scan_, begun);
  LeaveOutBefore(std::max(next_scan_, std::min(begun + 2, newest_scan_ + 1)));
}

void LiveQueue::OnOpened(const v1::SessionOpened& opened, Time now) {
  if (opened.resumed()) Acknowledge(opened.requests());
  requests_ = opened.requests();
  for (; !unacknowledged_poses_.empty(); unacknowledged_poses_.pop_back()) {
    entries_.push_front(std::move(unacknowledged_poses_.back().second));
    ++waiting_poses_;
  }
  std::erase_if(entries_, [](const Entry& entry) { return entry.outgoing.request->has_paths(); });
  if (newest_paths_) entries_.push_front(*newest_paths_);
  const auto newest = std::find_if(entries_.rbegin(), entries_.rend(),
                                   [](const Entry& entry) { return entry.scan != kNoScan; });
  if (newest != entries_.rend())
    LeaveOutBefore(now - newest->added > max_scan_wait_ ? newest_scan_ + 1 : newest_scan_);
}

}  // namespace sightline::client::internal
