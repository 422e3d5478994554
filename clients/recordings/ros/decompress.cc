#include "clients/recordings/ros/decompress.h"

#include <bzlib.h>
#include <lz4frame.h>
#include <zstd.h>

#include <algorithm>
#include <memory>

#include "absl/strings/str_format.h"

namespace sightline::internal {
namespace {

using Take = std::function<bool(std::string_view)>;

// The outcome of one call of a library.
struct Step {
  size_t read_bytes = 0;
  size_t written_bytes = 0;
  bool failed = false;
  bool frame_ended = false;
};

// Calls a streaming decompressor until its input is used up. Returns true if the input was whole
// frames and `take` accepted all output.
template <typename Call>
bool RunDecompressor(std::string_view packed, const Take& take, Call call) {
  std::string piece(size_t{1} << 16, '\0');
  while (true) {
    const Step step = call(packed, piece);
    if (step.failed || !take({piece.data(), step.written_bytes})) return false;
    packed.remove_prefix(step.read_bytes);
    if (step.frame_ended && packed.empty()) return true;
    if (step.read_bytes == 0 && step.written_bytes == 0) return false;
  }
}

bool DecompressBz2(std::string_view packed, const Take& take) {
  bz_stream stream = {};
  if (BZ2_bzDecompressInit(&stream, /*verbosity=*/0, /*small=*/0) != BZ_OK) return false;
  const bool whole = RunDecompressor(packed, take, [&](std::string_view in, std::string& out) {
    stream.next_in = const_cast<char*>(in.data());
    stream.avail_in = in.size();
    stream.next_out = out.data();
    stream.avail_out = out.size();
    const int code = BZ2_bzDecompress(&stream);
    return Step{in.size() - stream.avail_in, out.size() - stream.avail_out, code < 0,
                code == BZ_STREAM_END};
  });
  BZ2_bzDecompressEnd(&stream);
  return whole;
}

bool DecompressLz4(std::string_view packed, const Take& take) {
  LZ4F_dctx* context = nullptr;
  if (LZ4F_isError(LZ4F_createDecompressionContext(&context, LZ4F_VERSION))) return false;
  const bool whole = RunDecompressor(packed, take, [&](std::string_view in, std::string& out) {
    size_t read = in.size();
    size_t written = out.size();
    const size_t code = LZ4F_decompress(context, out.data(), &written, in.data(), &read, nullptr);
    return Step{read, written, LZ4F_isError(code) != 0, code == 0};
  });
  LZ4F_freeDecompressionContext(context);
  return whole;
}

bool DecompressZstd(std::string_view packed, const Take& take) {
  const std::unique_ptr<ZSTD_DCtx, decltype(&ZSTD_freeDCtx)> context(ZSTD_createDCtx(),
                                                                     ZSTD_freeDCtx);
  return RunDecompressor(packed, take, [&](std::string_view in, std::string& out) {
    ZSTD_inBuffer source = {in.data(), in.size(), 0};
    ZSTD_outBuffer target = {out.data(), out.size(), 0};
    const size_t code = ZSTD_decompressStream(context.get(), &target, &source);
    return Step{source.pos, target.pos, ZSTD_isError(code) != 0, code == 0};
  });
}

}  // namespace

absl::Status UnpackBudget::Spend(uint64_t bytes) {
  if (bytes <= left_bytes_) {
    left_bytes_ -= bytes;
    return absl::OkStatus();
  }
  return absl::ResourceExhaustedError(
      absl::StrFormat("unpacks to more than %d MiB plus %d times its size, the limit for a bag; if "
                      "it is sound, decompress it first",
                      kFreeBytes >> 20, kMaxRatio));
}

absl::Status DecompressInPieces(std::string_view method, std::string_view packed,
                                UnpackBudget* budget, const Take& take) {
  const std::string name(method.substr(0, 40));
  const auto decompress = name == "bz2"    ? DecompressBz2
                          : name == "lz4"  ? DecompressLz4
                          : name == "zstd" ? DecompressZstd
                                           : nullptr;
  if (decompress == nullptr)
    return absl::UnimplementedError("the compression \"" + name + "\" is unknown");
  absl::Status spent;
  const auto take_within_budget = [&](std::string_view piece) {
    spent = budget->Spend(piece.size());
    return spent.ok() && take(piece);
  };
  if (decompress(packed, take_within_budget) || !spent.ok()) return spent;
  return absl::DataLossError("the " + name + " data is damaged, or larger than stated");
}

absl::Status Decompress(std::string_view method, std::string_view packed, uint64_t max_bytes,
                        UnpackBudget* budget, std::string* bytes) {
  if (method.empty() || method == "none") {
    *bytes = packed;
    return budget->Spend(packed.size());
  }
  bytes->clear();
  return DecompressInPieces(method, packed, budget, [&](std::string_view piece) {
    return bytes->append(piece).size() <= std::min(max_bytes, kMaxRecordBytes);
  });
}

}  // namespace sightline::internal
