#include "tests/fuzz/reader_checks.h"

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  sightline::test::CheckRecording("ply\n", {data, size});
  return 0;
}
