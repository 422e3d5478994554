#ifndef SIGHTLINE_TESTS_FUZZ_SENSOR_CHECKS_H_
#define SIGHTLINE_TESTS_FUZZ_SENSOR_CHECKS_H_

#include <cstdint>
#include <span>

#include "engine/sensors/sensor_identity.h"

// What must hold for any input to the decoders and calibration parsers. Fuzzers and seeded tests
// share these. Each aborts on a broken promise, and returns how much of the input was accepted.

namespace sightline::test {

// `input` is a byte that chooses one of the make's models, and then packets. Each follows its size
// and the signed milliseconds since the arrival before, both as 16 bits. Returns the scans made.
int CheckPackets(SensorMake make, std::span<const uint8_t> input);

// Returns the number of models that `text` is a calibration of.
int CheckCalibration(SensorMake make, std::span<const uint8_t> text);

}  // namespace sightline::test

#endif  // SIGHTLINE_TESTS_FUZZ_SENSOR_CHECKS_H_
