#include "net/compression/packet_codec.h"

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstring>
#include <numeric>
#include <span>
#include <string>
#include <string_view>
#include <utility>

#include "absl/strings/str_cat.h"
#include "net/compression/intensity_levels.h"

namespace sightline::net_internal {
namespace {

using Field = v1::PacketFormat::Field;

static_assert(std::endian::native == std::endian::little, "numbers are copied as they are");
constexpr size_t kTimeBytes = sizeof(int64_t);

// Copies all of `whole` but a stretch in its middle to `outside`, and returns the end of the copy.
uint8_t* CopyOutside(std::span<const uint8_t> whole, size_t inside_at, size_t inside_bytes,
                     uint8_t* outside) {
  outside = std::copy_n(whole.begin(), inside_at, outside);
  return std::copy(whole.begin() + inside_at + inside_bytes, whole.end(), outside);
}

const uint8_t* RestoreOutside(const uint8_t* outside, size_t inside_at, size_t inside_bytes,
                              std::span<uint8_t> whole) {
  std::copy_n(outside, inside_at, whole.begin());
  const std::span<uint8_t> tail = whole.subspan(inside_at + inside_bytes);
  std::copy_n(outside + inside_at, tail.size(), tail.begin());
  return outside + inside_at + tail.size();
}

// A return never becomes "no return".
void RoundRanges(const Field& field, std::span<uint32_t> ranges) {
  const uint32_t mask = field.mask();
  const uint32_t half_step = field.step() / 2;
  const double per_step = 1.0 / field.step();  // Unlike a division, this vectorises.
  for (uint32_t& range : ranges) {
    const int raw = range & mask;
    range = std::max(static_cast<int>((raw + static_cast<int>(half_step) + 0.5) * per_step),
                     std::min(raw, 1));
  }
}

void RestoreRanges(const Field& field, std::span<uint32_t> ranges) {
  const uint32_t mask = field.mask();
  const uint32_t step = field.step();
  for (uint32_t& range : ranges) range = std::min(std::min(range, mask) * step, mask);
}

void RoundIntensities(const Field& field, std::span<const uint32_t> ranges,
                      std::span<uint32_t> values) {
  static const std::array<uint8_t, 256> reflectivity_levels = [] {
    std::array<uint8_t, 256> levels;
    for (int raw = 0; raw < levels.size(); ++raw) levels[raw] = LevelOfReflectivity(raw);
    return levels;
  }();
  const bool reflectivity = field.kind() == Field::KIND_REFLECTIVITY;
  for (size_t i = 0; i < values.size(); ++i) {
    const uint32_t raw = std::min(values[i], ranges[i] != 0 ? 255U : 0);
    values[i] = reflectivity ? reflectivity_levels[raw] : LevelOfIntensity(raw);
  }
}

void RestoreIntensities(const Field& field, std::span<uint32_t> values) {
  const bool reflectivity = field.kind() == Field::KIND_REFLECTIVITY;
  for (uint32_t& value : values)
    value = reflectivity ? ReflectivityOfLevel(value) : IntensityOfLevel(value);
}

uint32_t MaskOf(const Field& field) { return (1U << 8 * field.bytes()) - 1; }

void ReverseBytes(const Field& field, std::span<uint32_t> values) {
  const uint32_t unused_bits = 32 - 8 * field.bytes();
  for (uint32_t& value : values) value = __builtin_bswap32(value) >> unused_bits;
}

}  // namespace

bool IsValid(const v1::PacketFormat& format) {
  constexpr uint32_t kMaxDatagramBytes = 65'535;
  uint64_t unit_bytes = 0;
  for (const Field& field : format.fields()) {
    if (field.bytes() < 1 || field.bytes() > 3 || !Field::Kind_IsValid(field.kind())) return false;
    if (field.kind() == Field::KIND_RANGE &&
        (field.step() < 1 || field.step() > 255 || field.mask() > MaskOf(field)))
      return false;
    unit_bytes += field.bytes();
  }
  const uint64_t end = format.first_block_at() + uint64_t{format.blocks()} * format.block_bytes();
  return unit_bytes > 0 && format.fields(0).kind() == Field::KIND_RANGE && format.blocks() > 0 &&
         format.lasers() > 0 && format.units() >= format.lasers() &&
         format.first_unit_at() + format.units() * unit_bytes <= format.block_bytes() &&
         (!format.has_bank_at() || format.bank_at() < format.first_unit_at()) &&
         uint64_t{format.azimuth_at()} + 2 <= format.first_unit_at() &&
         format.azimuth_per_turn() > 0 &&
         std::all_of(format.sizes().begin(), format.sizes().end(),
                     [&](uint32_t size) { return size >= end && size <= kMaxDatagramBytes; });
}

bool IsDataPacket(const v1::PacketFormat& format, std::string_view payload) {
  return payload.starts_with(format.signature()) &&
         std::count(format.sizes().begin(), format.sizes().end(), payload.size()) > 0;
}

PacketCodec::PacketCodec(v1::PacketFormat format) : format_(std::move(format)) {
  for (const Field& field : format_.fields()) unit_bytes_ += field.bytes();
}

bool PacketCodec::Encode(const v1::PacketBatch& batch, bool compact,
                         v1::CompressedPackets* compressed) {
  compressed->Clear();
  packets_.clear();
  heads_.clear();
  size_t bytes = 0;
  uint64_t previous_time = 0;
  for (int place = 0; place < batch.packets_size(); ++place) {
    const v1::Packet& packet = batch.packets(place);
    const std::string& payload = packet.payload();
    if (!IsDataPacket(format_, payload) || (bytes != 0 && payload.size() != bytes)) {
      *compressed->add_others() = packet;
      compressed->add_other_places(place);
      continue;
    }
    bytes = payload.size();
    if (packets_.size() + bytes > kMaxCompressedBatchBytes) return false;
    packets_.insert(packets_.end(), payload.begin(), payload.end());
    const uint64_t interval =
        packet.arrival_time_ns() - std::exchange(previous_time, packet.arrival_time_ns());
    const size_t head_at = heads_.size();
    heads_.resize(head_at + kTimeBytes + bytes - blocks_bytes());
    std::memcpy(&heads_[head_at], &interval, kTimeBytes);
    CopyOutside(std::span(packets_).last(bytes), format_.first_block_at(), blocks_bytes(),
                heads_.data() + head_at + kTimeBytes);
  }
  if (bytes == 0) return false;
  const size_t count = packets_.size() / bytes;
  packets_.resize(packets_.size() + sizeof(uint32_t));

  const size_t block_row = format_.block_bytes() - units_bytes();
  blocks_.resize(count * format_.blocks() * block_row);
  uint8_t* out = blocks_.data();
  for (size_t packet = 0; packet < count; ++packet) {
    for (size_t block = 0; block < format_.blocks(); ++block) {
      const size_t at = packet * bytes + format_.first_block_at() + block * format_.block_bytes();
      out = CopyOutside({&packets_[at], format_.block_bytes()}, format_.first_unit_at(),
                        units_bytes(), out);
    }
  }

  writer_.Clear();
  writer_.AddTable(heads_, heads_.size() / count);
  writer_.AddTable(blocks_, block_row);
  OrderBlocks(bytes);
  EncodeFields(compact);
  compressed->set_sensor(batch.sensor());
  compressed->set_compact(compact);
  compressed->set_packets(count);
  compressed->set_packet_bytes(bytes);
  compressed->set_data(writer_.Finish());
  return true;
}

void PacketCodec::OrderBlocks(size_t packet_bytes) {
  const size_t block_row = format_.block_bytes() - units_bytes();
  order_.resize(blocks_.size() / block_row);
  std::iota(order_.begin(), order_.end(), 0);
  if (format_.has_bank_at()) {
    std::ranges::stable_sort(
        order_, {}, [&](uint32_t block) { return blocks_[block * block_row + format_.bank_at()]; });
  }
  for (uint32_t& block : order_) {
    block = block / format_.blocks() * packet_bytes + format_.first_block_at() +
            block % format_.blocks() * format_.block_bytes() + format_.first_unit_at();
  }
  ranges_.resize(order_.size() * format_.units());
  values_.resize(ranges_.size());
}

template <typename Visit>
void PacketCodec::ForEachUnit(size_t field_at, Visit visit) const {
  const std::span<const uint32_t> order = order_;
  const size_t end = units_bytes();
  const size_t repeat = format_.lasers() * unit_bytes_;
  for (size_t first = field_at; first < repeat; first += unit_bytes_) {
    if (repeat == end) {
      for (const uint32_t block_at : order) visit(block_at + first);
      continue;
    }
    for (const uint32_t block_at : order) {
      for (size_t at = first; at < end; at += repeat) visit(block_at + at);
    }
  }
}

void PacketCodec::EncodeFields(bool compact) {
  size_t next_at = 0;
  for (const Field& field : format_.fields()) {
    const size_t field_at = std::exchange(next_at, next_at + field.bytes());
    if (compact && field.kind() == Field::KIND_UNSPECIFIED) continue;
    const bool is_range = field.kind() == Field::KIND_RANGE;
    ForEachUnit(field_at, [out = (is_range ? ranges_ : values_).data(), packets = packets_.data(),
                           mask = MaskOf(field)](size_t at) mutable {
      uint32_t word = 0;
      std::memcpy(&word, packets + at, sizeof(word));
      *out++ = word & mask;
    });
    if (format_.big_endian()) ReverseBytes(field, is_range ? ranges_ : values_);
    if (is_range) {
      if (compact) RoundRanges(field, ranges_);
      writer_.AddRanges(ranges_);
    } else if (field.kind() == Field::KIND_UNSPECIFIED) {
      writer_.AddValues(values_);
    } else {
      if (compact) RoundIntensities(field, ranges_, values_);
      writer_.AddValues(values_, ranges_);
    }
  }
}

absl::Status PacketCodec::CheckCounts(const v1::CompressedPackets& compressed) const {
  const auto& sizes = format_.sizes();
  if (std::count(sizes.begin(), sizes.end(), compressed.packet_bytes()) == 0) {
    return absl::InvalidArgumentError(
        absl::StrCat("the sensor sends no packets of ", compressed.packet_bytes(), " bytes"));
  }
  if (uint64_t{compressed.packets()} * compressed.packet_bytes() > kMaxCompressedBatchBytes) {
    return absl::InvalidArgumentError(
        absl::StrCat("they expand to more than ", kMaxCompressedBatchBytes, " bytes"));
  }
  const auto& places = compressed.other_places();
  if (places.size() != compressed.others_size() ||
      std::adjacent_find(places.begin(), places.end(), std::greater_equal<>()) != places.end() ||
      (!places.empty() && *places.rbegin() >= compressed.packets() + places.size())) {
    return absl::InvalidArgumentError("other_places does not fit `others`");
  }
  return absl::OkStatus();
}

absl::Status PacketCodec::Decode(const v1::CompressedPackets& compressed, v1::PacketBatch* batch) {
  if (absl::Status status = CheckCounts(compressed); !status.ok()) return status;
  const size_t count = compressed.packets();
  const size_t bytes = compressed.packet_bytes();
  const size_t head_row = kTimeBytes + bytes - blocks_bytes();
  const size_t block_row = format_.block_bytes() - units_bytes();
  heads_.resize(count * head_row);
  blocks_.resize(count * format_.blocks() * block_row);
  const size_t series_bytes = SeriesReader::MaxBytes(count * format_.blocks() * format_.units());
  if (absl::Status status = reader_.Open(
          compressed.data(), heads_.size() + blocks_.size() + format_.fields_size() * series_bytes);
      !status.ok())
    return status;
  reader_.ReadTable(heads_, head_row);
  reader_.ReadTable(blocks_, block_row);
  packets_.assign(count * bytes, 0);
  OrderBlocks(bytes);
  DecodeFields(compressed.compact());
  if (absl::Status status = reader_.Finish(); !status.ok()) return status;

  batch->Clear();
  batch->set_sensor(compressed.sensor());
  const uint8_t* block_in = blocks_.data();
  uint64_t time = 0;
  for (size_t packet = 0, other = 0; packet + other < count + compressed.others_size();) {
    if (other < compressed.others_size() && compressed.other_places(other) == packet + other) {
      *batch->add_packets() = compressed.others(other++);
      continue;
    }
    const std::span<uint8_t> payload(&packets_[packet * bytes], bytes);
    const uint8_t* head = &heads_[packet++ * head_row];
    uint64_t interval = 0;
    std::memcpy(&interval, head, kTimeBytes);
    RestoreOutside(head + kTimeBytes, format_.first_block_at(), blocks_bytes(), payload);
    for (size_t block = 0; block < format_.blocks(); ++block) {
      block_in =
          RestoreOutside(block_in, format_.first_unit_at(), units_bytes(),
                         payload.subspan(format_.first_block_at() + block * format_.block_bytes(),
                                         format_.block_bytes()));
    }
    v1::Packet& restored = *batch->add_packets();
    restored.set_arrival_time_ns(static_cast<int64_t>(time += interval));
    restored.set_payload(payload.data(), bytes);
  }
  return absl::OkStatus();
}

void PacketCodec::DecodeFields(bool compact) {
  size_t next_at = 0;
  for (const Field& field : format_.fields()) {
    const size_t field_at = std::exchange(next_at, next_at + field.bytes());
    if (compact && field.kind() == Field::KIND_UNSPECIFIED) continue;
    const bool is_range = field.kind() == Field::KIND_RANGE;
    if (is_range) {
      reader_.ReadRanges(ranges_);
      if (compact) RestoreRanges(field, ranges_);
    } else if (field.kind() == Field::KIND_UNSPECIFIED) {
      reader_.ReadValues(values_);
    } else {
      reader_.ReadValues(values_, ranges_);
      if (compact) RestoreIntensities(field, values_);
    }
    // Reversed ranges still tell the intensities that follow where there is no return.
    if (format_.big_endian()) ReverseBytes(field, is_range ? ranges_ : values_);
    const auto store = [&]<size_t kBytes>(std::integral_constant<size_t, kBytes>) {
      ForEachUnit(field_at, [in = (is_range ? ranges_ : values_).data(), packets = packets_.data()](
                                size_t at) mutable { std::memcpy(packets + at, in++, kBytes); });
    };
    if (field.bytes() == 1) store(std::integral_constant<size_t, 1>());
    if (field.bytes() == 2) store(std::integral_constant<size_t, 2>());
    if (field.bytes() == 3) store(std::integral_constant<size_t, 3>());
  }
}

}  // namespace sightline::net_internal
