#include "clients/cpp/scan_splitter.h"

#include <cmath>
#include <cstdint>
#include <optional>
#include <string>

#include "net/compression/packet_codec.h"

namespace sightline::client::internal {

std::optional<ScanSplitter::Phases> ScanSplitter::PhasesOf(const std::string& payload) const {
  if (!format_ || !net_internal::IsDataPacket(*format_, payload)) return std::nullopt;
  const auto azimuth_of = [&](size_t block) {
    const size_t at =
        format_->first_block_at() + block * format_->block_bytes() + format_->azimuth_at();
    const size_t high = format_->big_endian() ? 0 : 1;
    return static_cast<uint8_t>(payload[at + high]) << 8 |
           static_cast<uint8_t>(payload[at + 1 - high]);
  };
  const auto phase_of = [&](int azimuth) {
    const double turns = 1.0 * azimuth / format_->azimuth_per_turn() - format_->scan_begins_turns();
    return turns - std::floor(turns);
  };
  // Unused blocks are all zeros.
  const int first = azimuth_of(0);
  const int last = azimuth_of(format_->blocks() - 1);
  return Phases{phase_of(first != 0 ? first : last), phase_of(last != 0 ? last : first)};
}

ScanSplitter::Place ScanSplitter::Add(const v1::Packet& packet) {
  // A smaller step back is a packet out of order.
  constexpr double kMinWrapTurns = 0.05;
  constexpr size_t kMaxScanBytes = 8 << 20;
  const double longest_scan_s = format_ ? 1 : 0.25;
  const double time_s = 1e-9 * static_cast<double>(packet.arrival_time_ns());
  const std::optional<Phases> phases = PhasesOf(packet.payload());
  const bool wrapped = phases && phases->last < phase_ - kMinWrapTurns;
  const Place place = {.begins_scan = wrapped || !scan_began_s_ || scan_bytes_ >= kMaxScanBytes ||
                                      std::abs(time_s - *scan_began_s_) > longest_scan_s,
                       .in_overlap = wrapped || in_overlap_};
  if (place.begins_scan) scan_began_s_ = time_s;
  scan_bytes_ = (place.begins_scan ? 0 : scan_bytes_) + packet.ByteSizeLong();
  if (phases) {
    phase_ = phases->last;
    // The first packet beyond the overlap still belongs to it: it tells the server that the scan is
    // complete.
    const bool straddles_cut = phases->first > phases->last;
    in_overlap_ =
        place.in_overlap && (straddles_cut || phases->first < format_->scan_overlap_turns());
  }
  return place;
}

}  // namespace sightline::client::internal
