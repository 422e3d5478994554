#ifndef SIGHTLINE_ENGINE_FRONTEND_VOLUMES_COMPRESSOR_H_
#define SIGHTLINE_ENGINE_FRONTEND_VOLUMES_COMPRESSOR_H_

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "engine/frontend/deskewed_scan.h"
#include "engine/frontend/volumes/volume_options.h"
#include "engine/frontend/volumes/volume_table.h"

namespace sightline {

// Compresses raised returns into volumes, of which there are several times fewer (Rieken and Maurer
// 2020, III-E).
//
// Each column is divided into range bins. A bin is a stack of 64 height levels, stored as the bits
// of one word, and each return sets the bit of its level. A run of set bits with only small gaps is
// one volume, so a car and the sign above it stay apart.
class Compressor {
 public:
  explicit Compressor(const CompressionOptions& options);

  void Compress(const DeskewedScan& scan, VolumeTable* out);

 private:
  struct Return {
    int32_t cell;
    uint16_t bin;
    int16_t level;
  };

  using Float4 [[gnu::vector_size(16)]] = float;
  // Accumulates the returns of one volume, four quantities to a vector.
  struct Accumulator {
    Float4 sums;    // Of x, y, range and 1.
    Float4 maxima;  // Of height, minus height, intensity and the cell within the column.
  };

  std::span<const Return> FillStacks(const DeskewedScan& scan, int column);
  // Returns the number of volumes.
  int SplitStacks(const DeskewedScan& scan);
  void FillVolumes(const DeskewedScan& scan, std::span<const Return> returns, int volumes,
                   VolumeTable* out);

  CompressionOptions options_;

  // Scratch memory for one column.
  std::vector<Return> returns_;
  std::vector<int> new_bins_;
  std::vector<Accumulator> accumulators_;
  std::array<uint64_t, 64> filled_bins_ = {};  // A bit for each bin; all zero between columns.
  uint64_t filled_words_ = 0;                  // A bit for each word of that.
  std::vector<uint64_t> stacks_;               // By bin; all zero between columns.
  std::vector<int32_t> first_volume_;          // By bin.
  std::vector<int16_t> top_level_;             // By volume of the column.
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_FRONTEND_VOLUMES_COMPRESSOR_H_
