#include "tests/fuzz/reader_checks.h"

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  sightline::test::CheckRecording("\x89MCAP0\r\n", {data, size});
  return 0;
}
