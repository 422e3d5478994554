#ifndef SIGHTLINE_LOADTEST_CAPACITY_SEARCH_H_
#define SIGHTLINE_LOADTEST_CAPACITY_SEARCH_H_

#include <algorithm>

namespace sightline::load {

// Finds the largest fleet that a server holds: doubles until one fails, then bisects.
class CapacitySearch {
 public:
  CapacitySearch(int first_vehicles, int max_vehicles)
      : next_(std::min(first_vehicles, max_vehicles)), max_vehicles_(max_vehicles) {}

  bool is_done() const { return next_ == capacity_; }
  // The fleet to try next.
  int next() const { return next_; }
  // The largest fleet that has held; 0 if none has.
  int capacity() const { return capacity_; }

  void Record(bool held) {
    if (held) {
      capacity_ = next_;
    } else {
      smallest_failed_ = next_;
    }
    next_ = smallest_failed_ > 0 ? (capacity_ + smallest_failed_) / 2
                                 : std::min(2 * capacity_, max_vehicles_);
  }

 private:
  int next_;
  int max_vehicles_;
  int capacity_ = 0;
  int smallest_failed_ = 0;  // 0 until one has.
};

}  // namespace sightline::load

#endif  // SIGHTLINE_LOADTEST_CAPACITY_SEARCH_H_
