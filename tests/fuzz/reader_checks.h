#ifndef SIGHTLINE_TESTS_FUZZ_READER_CHECKS_H_
#define SIGHTLINE_TESTS_FUZZ_READER_CHECKS_H_

#include <cstdint>
#include <span>
#include <string_view>

// Each writes a file, plays it, and aborts if a reader breaks a promise.

namespace sightline::test {

// The file is `magic`, which picks the reader, and then `bytes`.
void CheckRecording(std::string_view magic, std::span<const uint8_t> bytes);
void CheckBinFile(std::span<const uint8_t> bytes);
void CheckPoseFile(std::span<const uint8_t> bytes);

}  // namespace sightline::test

#endif  // SIGHTLINE_TESTS_FUZZ_READER_CHECKS_H_
