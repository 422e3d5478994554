#ifndef SIGHTLINE_LOADTEST_HOSTILE_INPUTS_H_
#define SIGHTLINE_LOADTEST_HOSTILE_INPUTS_H_

#include "sightline/v1/perception.pb.h"

namespace sightline::load {

// The costliest requests that we could make within the server's default limits.

// Flat ground with a 12-point pole every 0.9 m over 120 m square, moved by up to 0.4 m.
v1::IngestRequest PoleField(int seed);
// 800,000 points at random, on 256 rings.
v1::IngestRequest NoiseCloud(int seed);
// 64 circles of 300 m.
v1::IngestRequest CircularPaths();
// The options that make corridors cost most.
void AskForLargestCorridors(v1::OpenSession* open);
v1::IngestRequest EmptyPackets(int count);

}  // namespace sightline::load

#endif  // SIGHTLINE_LOADTEST_HOSTILE_INPUTS_H_
