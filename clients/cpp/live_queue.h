#ifndef SIGHTLINE_CLIENTS_CPP_LIVE_QUEUE_H_
#define SIGHTLINE_CLIENTS_CPP_LIVE_QUEUE_H_

#include <chrono>
#include <cstdint>
#include <deque>
#include <map>
#include <memory>
#include <optional>
#include <utility>

#include "clients/cpp/client.h"
#include "clients/cpp/scan_splitter.h"
#include "clients/cpp/server_clock.h"

namespace sightline::client::internal {

// The requests that a live session has yet to write. Not thread-safe.
//
// A scan is sent whole or not at all. It is begun only when the link has room, and from then on its
// packets go out as they come. If a scan has waited for too long, all but the newest are left out.
// Poses and paths pass the scans that wait, and are written again if their call is lost before the
// server has acknowledged them.
//
// Each sensor's scans are counted and left out by themselves, but sensor data never pass each
// other. Images are treated as the scans of one more sensor, except that nobody counts them.
class LiveQueue {
 public:
  using Time = SteadyClock::time_point;

  struct Outgoing {
    std::shared_ptr<v1::IngestRequest> request;
    std::optional<Time> measured;  // For sensor data.
  };

  explicit LiveQueue(double max_scan_wait_s = 0.1) : max_scan_wait_(max_scan_wait_s) {}
  LiveQueue(const LiveQueue&) = delete;
  LiveQueue& operator=(const LiveQueue&) = delete;

  void SetFormat(const v1::PacketFormat& format) {
    lanes_[format.sensor()].splitter.SetFormat(format);
  }

  // `system_now_ns` is the system clock at `now`. Data with a time just before that is taken to be
  // on that clock, and any other to have been measured now.
  void Add(v1::IngestRequest request, Time now, int64_t system_now_ns);
  std::optional<Outgoing> Take(bool link_has_room, Time now);

  // Whether a scan has not been begun yet.
  bool has_waiting_scan() const;
  // Whether scans were left out since the last one that was begun.
  bool congested() const;
  VehicleSession::Losses losses() const { return losses_; }

  // The server has consumed this many requests, `open` included.
  void Acknowledge(uint64_t requests);
  // Gives up the scans that are being sent.
  void OnDisconnected();
  void OnOpened(const v1::SessionOpened& opened, Time now);

 private:
  static constexpr int64_t kNoScan = -1;
  static constexpr int64_t kCamera = -1;  // In place of a sensor's index.

  // The scans of one sensor.
  struct Lane {
    bool has_waiting_scan() const { return next_scan <= newest_scan; }

    ScanSplitter splitter;
    int64_t newest_scan = kNoScan;
    int64_t next_scan = 0;  // The oldest that is neither begun nor left out.
    std::optional<int64_t> begun_scan;
    uint32_t left_out = 0;  // Since the last that was begun, and not yet told to the server.
  };

  struct Entry {
    // Whether the scan of its sensor that was begun last needs it.
    bool IsOfBegunScan() const;

    Outgoing outgoing;
    Lane* lane = nullptr;  // For sensor data.
    int64_t scan = kNoScan;
    bool in_overlap = false;
    Time added;
    size_t bytes = 0;
  };

  void AddPackets(v1::PacketBatch* batch, Time now, int64_t system_now_ns);
  void Push(Entry entry);
  std::deque<Entry>::iterator FindNext(bool link_has_room);
  void LeaveOutOldScans(Time now);
  void LeaveOutBefore(int64_t sensor, int64_t scan);

  std::chrono::duration<double> max_scan_wait_;
  std::map<int64_t, Lane> lanes_;  // By sensor. None is ever removed, since entries point to them.
  std::deque<Entry> entries_;
  size_t bytes_ = 0;
  size_t waiting_poses_ = 0;
  VehicleSession::Losses losses_;

  uint64_t requests_ = 1;  // As the server counts them.
  std::deque<std::pair<uint64_t, Entry>> unacknowledged_poses_;
  std::optional<Entry> newest_paths_;
};

}  // namespace sightline::client::internal

#endif  // SIGHTLINE_CLIENTS_CPP_LIVE_QUEUE_H_
