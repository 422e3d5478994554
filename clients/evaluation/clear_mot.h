#ifndef SIGHTLINE_CLIENTS_EVALUATION_CLEAR_MOT_H_
#define SIGHTLINE_CLIENTS_EVALUATION_CLEAR_MOT_H_

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "clients/evaluation/reported.h"
#include "clients/evaluation/truth.h"

namespace sightline::eval {

// One error that counts against MOTA: a missed object, a false one, or an id switch.
struct Fault {
  enum Kind : uint8_t { kMissed, kFalse, kSwitch };

  int scan = 0;
  Kind kind = kMissed;
  Vec2 position;            // In the sensor's frame.
  std::string description;  // The object concerned, and the likely cause.
};

// Such as "scan 12 at (20.1, -3.5): missed actor 7 (car, 85 points): nothing is reported there".
std::string ToString(const Fault& fault);

// Accumulates the CLEAR MOT metrics of Bernardin and Stiefelhagen. Scans must be added in order.
class ClearMot {
 public:
  void AddFound(int scan, const TrueObject& truth, const ReportedObject& reported);
  void AddMissed(int scan, const TrueObject& truth, const std::string& cause);
  void AddFalse(int scan, const ReportedObject& reported, const std::string& cause);

  int required() const { return required_; }
  int Count(Fault::Kind kind) const;
  const std::vector<Fault>& faults() const { return faults_; }

  // 1 - faults / required, or nullopt if no object was required.
  std::optional<double> Mota() const;
  // Among the objects that were required in five scans or more, the lowest share found.
  std::optional<double> WorstRecall() const;

 private:
  struct History {
    int required = 0;
    int found = 0;
    uint64_t last_id = 0;
  };

  int required_ = 0;
  std::map<int, History> histories_;  // By true id.
  std::vector<Fault> faults_;
};

namespace internal {

// Explain why a true object has no match among the reported ones, and the reverse.
std::string WhyMissed(const TrueObject& truth, const ReportedScan& reported);
std::string WhyFalse(const ReportedObject& reported, const TrueScan& truth);

}  // namespace internal
}  // namespace sightline::eval

#endif  // SIGHTLINE_CLIENTS_EVALUATION_CLEAR_MOT_H_
