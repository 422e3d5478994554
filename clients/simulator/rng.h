#ifndef SIGHTLINE_CLIENTS_SIMULATOR_RNG_H_
#define SIGHTLINE_CLIENTS_SIMULATOR_RNG_H_

#include <cmath>
#include <cstdint>
#include <numbers>
#include <random>

namespace sightline::sim {

// A seeded random number generator. The standard distributions are not used, because they are
// slower and give different numbers with different libraries.
class Rng {
 public:
  explicit Rng(uint64_t seed) : bits_(seed) {}

  // In [0, 1).
  double Uniform() { return static_cast<double>(bits_() >> 11) * 0x1p-53; }
  double Uniform(double low, double high) { return low + (high - low) * Uniform(); }
  bool Bernoulli(double share) { return share > 0 && Uniform() < share; }
  double Exponential(double mean) { return -mean * std::log1p(-Uniform()); }

  // Nearly normal with a standard deviation of one: the sum of four uniform numbers.
  double Normal() {
    const uint64_t bits = bits_();
    int sum = 0;
    for (int shift = 0; shift < 64; shift += 16) sum += static_cast<uint16_t>(bits >> shift);
    return (sum * 0x1p-16 - 2) * std::numbers::sqrt3;
  }

 private:
  std::mt19937_64 bits_;
};

}  // namespace sightline::sim

#endif  // SIGHTLINE_CLIENTS_SIMULATOR_RNG_H_
