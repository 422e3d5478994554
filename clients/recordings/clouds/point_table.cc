#include "clients/recordings/clouds/point_table.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cstring>

#include "absl/strings/match.h"
#include "absl/strings/str_format.h"

namespace sightline::internal {
namespace {

template <typename Value>
void ReadAs(const PointTable& table, const PointField& field, double* values) {
  size_t offset = field.offset_bytes;
  for (uint32_t row = 0; row < table.height; ++row, offset += table.row_padding_bytes) {
    for (uint32_t column = 0; column < table.width; ++column, offset += field.stride_bytes) {
      std::array<char, sizeof(Value)> bytes;
      std::memcpy(bytes.data(), table.data.data() + offset, bytes.size());
      if (table.big_endian) std::ranges::reverse(bytes);
      *values++ = static_cast<double>(std::bit_cast<Value>(bytes));
    }
  }
}

struct ScalarReader {
  size_t bytes = 0;
  void (*read)(const PointTable&, const PointField&, double*) = nullptr;
};

// Indexed by Scalar.
template <typename... Values>
constexpr std::array kReadersOf = {ScalarReader{}, ScalarReader{sizeof(Values), ReadAs<Values>}...};
constexpr auto kReaders = kReadersOf<int8_t, uint8_t, int16_t, uint16_t, int32_t, uint32_t, float,
                                     double, int64_t, uint64_t>;

}  // namespace

size_t SizeOf(Scalar type) {
  const auto index = static_cast<size_t>(type);
  return index < kReaders.size() ? kReaders[index].bytes : 0;
}

const PointField* PointTable::Find(std::initializer_list<const char*> names) const {
  for (const char* name : names) {
    for (const PointField& field : fields) {
      if (absl::EqualsIgnoreCase(field.name, name)) return &field;
    }
  }
  return nullptr;
}

absl::Status PointTable::Check(const PointField& field) const {
  if (SizeOf(field.type) == 0) {
    return absl::InvalidArgumentError(absl::StrFormat("field %s has an unknown type", field.name));
  }
  if (size() > kMaxPoints) {
    return absl::InvalidArgumentError(
        absl::StrFormat("%d points are more than the %d that a scan may have", size(), kMaxPoints));
  }
  if (size() == 0) return absl::OkStatus();
  const size_t end = field.offset_bytes + (size() - 1) * field.stride_bytes +
                     (height - 1) * row_padding_bytes + SizeOf(field.type);
  if (field.stride_bytes < SizeOf(field.type) || end > data.size()) {
    return absl::InvalidArgumentError(absl::StrFormat(
        "field %s of %d points does not fit into %d bytes", field.name, size(), data.size()));
  }
  return absl::OkStatus();
}

absl::Status PointTable::Read(const PointField& field, std::vector<double>* values) const {
  if (absl::Status status = Check(field); !status.ok()) return status;
  values->resize(size());
  if (size() > 0) kReaders[static_cast<size_t>(field.type)].read(*this, field, values->data());
  return absl::OkStatus();
}

}  // namespace sightline::internal
