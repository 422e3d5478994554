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
    if (added.has_cloud() || added.has_image()) {
      entry.lane = &lanes_[added.has_cloud() ? added.cloud().sensor() : kCamera];
      entry.scan = ++entry.lane->newest_scan;
    }
    if (added.has_cloud())
      entry.outgoing.measured = MeasuredAt(added.cloud().end_time_ns(), now, system_now_ns);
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
  Lane& lane = lanes_[batch->sensor()];
  std::optional<Entry> piece;
  for (v1::Packet& packet : *batch->mutable_packets()) {
    const ScanSplitter::Place place = lane.splitter.Add(packet);
    if (place.begins_scan) ++lane.newest_scan;
    if (piece && (place.begins_scan || place.in_overlap != piece->in_overlap))
      Push(*std::exchange(piece, std::nullopt));
    if (!piece) {
      piece = {.outgoing = {std::make_shared<v1::IngestRequest>()},
               .lane = &lane,
               .scan = lane.newest_scan,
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
  if (entry.lane != nullptr && entry.scan < entry.lane->next_scan && !entry.IsOfBegunScan()) {
    losses_.packets += request.packets().packets_size();
    return;
  }
  if (request.has_poses() && ++waiting_poses_ > kMaxPoseRequests) {
    entries_.erase(std::find_if(entries_.begin(), entries_.end(), [](const Entry& old) {
      return old.outgoing.request->has_poses();
    }));
    --waiting_poses_;
  }
  if (entry.lane != nullptr) entry.bytes = request.ByteSizeLong();
  bytes_ += entry.bytes;
  entries_.push_back(std::move(entry));
}

bool LiveQueue::Entry::IsOfBegunScan() const {
  const std::optional<int64_t>& begun = lane->begun_scan;
  return begun && (scan == *begun || (scan == *begun + 1 && in_overlap));
}

bool LiveQueue::has_waiting_scan() const {
  return std::ranges::any_of(lanes_,
                             [](const auto& lane) { return lane.second.has_waiting_scan(); });
}

bool LiveQueue::congested() const {
  // Another sensor than the first may have fallen silent since, and never begin a scan again.
  return std::ranges::any_of(lanes_, [](const auto& indexed) {
    const auto& [sensor, lane] = indexed;
    return lane.left_out > 0 && (sensor == 0 || lane.has_waiting_scan());
  });
}

void LiveQueue::LeaveOutOldScans(Time now) {
  const bool is_full = bytes_ > kMaxQueuedBytes;
  for (const auto& indexed : lanes_) {
    const Lane& lane = indexed.second;
    if (lane.next_scan >= lane.newest_scan) continue;
    const auto last_of_next = std::find_if(
        entries_.rbegin(), entries_.rend(),
        [&](const Entry& entry) { return entry.lane == &lane && entry.scan == lane.next_scan; });
    const bool too_old =
        last_of_next != entries_.rend() && now - last_of_next->added > max_scan_wait_;
    if (too_old || lane.left_out > 0 || is_full) LeaveOutBefore(indexed.first, lane.newest_scan);
  }
}

void LiveQueue::LeaveOutBefore(int64_t sensor, int64_t scan) {
  Lane& lane = lanes_.at(sensor);
  std::erase_if(entries_, [&](const Entry& entry) {
    if (entry.lane != &lane || entry.scan >= scan || entry.IsOfBegunScan()) return false;
    bytes_ -= entry.bytes;
    losses_.packets += entry.outgoing.request->packets().packets_size();
    return true;
  });
  const int64_t scans = scan - std::exchange(lane.next_scan, scan);
  if (sensor == kCamera) return;
  lane.left_out += scans;
  losses_.scans += scans;
}

std::deque<LiveQueue::Entry>::iterator LiveQueue::FindNext(bool link_has_room) {
  bool data_waits = false;
  for (auto entry = entries_.begin(); entry != entries_.end(); ++entry) {
    if (entry->lane == nullptr) {
      if (!entry->outgoing.request->has_close() || entry == entries_.begin()) return entry;
    } else if (!std::exchange(data_waits, true) && (link_has_room || entry->IsOfBegunScan())) {
      return entry;
    }
  }
  return entries_.end();
}

std::optional<LiveQueue::Outgoing> LiveQueue::Take(bool link_has_room, Time now) {
  LeaveOutOldScans(now);
  const auto next = FindNext(link_has_room);
  if (next == entries_.end()) return std::nullopt;
  Entry entry = std::move(*next);
  entries_.erase(next);
  bytes_ -= entry.bytes;
  ++requests_;
  if (entry.lane != nullptr && !entry.IsOfBegunScan()) {
    entry.lane->begun_scan = entry.scan;
    entry.lane->next_scan = entry.scan + 1;
    entry.outgoing.request->set_scans_left_out(std::exchange(entry.lane->left_out, 0));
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
  for (auto& [sensor, lane] : lanes_) {
    if (!lane.begun_scan) continue;
    const int64_t begun = *std::exchange(lane.begun_scan, std::nullopt);
    // The server may have a part of its packets, and of the next scan's overlap. Counting one as
    // left out makes it discard those.
    if (lane.splitter.has_packets()) lane.next_scan = std::min(lane.next_scan, begun);
    LeaveOutBefore(sensor, std::max(lane.next_scan, std::min(begun + 2, lane.newest_scan + 1)));
  }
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
  for (const auto& indexed : lanes_) {
    const Lane& lane = indexed.second;
    const auto newest = std::find_if(entries_.rbegin(), entries_.rend(),
                                     [&](const Entry& entry) { return entry.lane == &lane; });
    if (newest == entries_.rend()) continue;
    const bool is_old = now - newest->added > max_scan_wait_;
    LeaveOutBefore(indexed.first, is_old ? lane.newest_scan + 1 : lane.newest_scan);
  }
}

}  // namespace sightline::client::internal
