#ifndef SIGHTLINE_ENGINE_PREPROCESSING_COMPRESSOR_H_
#define SIGHTLINE_ENGINE_PREPROCESSING_COMPRESSOR_H_

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "engine/core/clusters.h"
#include "engine/core/option.h"
#include "engine/core/placed_scan.h"

namespace sightline {

struct CompressionOptions {
  // Returns of one column within this range of each other share a stack.
  double range_step_m = 0.2;
  // A stack has 64 levels; the top one takes everything above.
  double level_height_m = 0.2;
  // Returns farther apart in height than this, plus the gap between rings, are separate volumes.
  double max_gap_m = 0.4;

  OptionList List();
};

// Compresses raised returns into volumes (Rieken and Maurer 2020, III-E). Each cell of a polar grid
// is a stack of height levels in one word, and each run of set bits is a volume.
class Compressor {
 public:
  explicit Compressor(const CompressionOptions& options);

  // Sets volumes, column_start and volume_of_cell.
  void Compress(const PlacedScan& scan, Clusters* out);

 private:
  struct Return {
    int32_t cell;
    uint16_t bin;
    int16_t level;
  };

  using Four [[gnu::vector_size(16)]] = float;
  // Of some returns.
  struct Tally {
    Four sums;    // Of x, y, range and 1.
    Four maxima;  // Of height, minus height, intensity and place in the column.
  };

  std::span<const Return> FillStacks(const PlacedScan& scan, int column);
  // Returns the number of volumes.
  int SplitStacks(const PlacedScan& scan);
  void FillVolumes(const PlacedScan& scan, std::span<const Return> returns, int volumes,
                   Clusters* out);

  CompressionOptions options_;

  // Of the column in hand.
  std::vector<Return> returns_;
  std::vector<int> new_bins_;
  std::vector<Tally> tallies_;
  std::array<uint64_t, 64> filled_bins_ = {};  // A bit for each bin; all zero between columns.
  uint64_t filled_words_ = 0;                  // A bit for each word of that.
  std::vector<uint64_t> stacks_;               // By bin; all zero between columns.
  std::vector<int32_t> first_volume_;          // By bin.
  std::vector<int16_t> top_level_;             // By volume of the column.
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_PREPROCESSING_COMPRESSOR_H_
