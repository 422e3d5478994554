#include "tests/fuzz/sensor_checks.h"

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  sightline::test::CheckPackets(sightline::SensorMake::kRoboSense, {data, size});
  return 0;
}
