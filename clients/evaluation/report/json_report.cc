#include <nlohmann/json.hpp>

#include "clients/evaluation/report/report.h"
#include "clients/evaluation/report/tables.h"

namespace sightline::eval {
namespace {

using Json = nlohmann::ordered_json;

Json OrNull(std::optional<double> value) { return value ? Json(*value) : Json(); }

Json JsonOf(const ClearMot& mot) {
  return {{"mota", OrNull(mot.Mota())},
          {"required", mot.required()},
          {"missed", mot.Count(Fault::kMissed)},
          {"false", mot.Count(Fault::kFalse)},
          {"switches", mot.Count(Fault::kSwitch)},
          {"worst_recall", OrNull(mot.WorstRecall())}};
}

Json JsonOf(const Distribution& error) {
  if (error.samples.empty()) return {{"samples", 0}};
  return {{"samples", error.samples.size()},     {"bias", error.Mean()},
          {"mean", error.MeanAbsolute()},        {"median", error.AbsoluteQuantile(0.5)},
          {"p95", error.AbsoluteQuantile(0.95)}, {"max", error.AbsoluteQuantile(1)}};
}

Json JsonOf(const OncomingDetection& detection) {
  return {{"actor", detection.actor_id},
          {"first_scan", detection.first_scan},
          {"first_range_m", detection.first_range_m},
          {"published", detection.published},
          {"delay_s", detection.delay_s},
          {"range_m", detection.range_m}};
}

}  // namespace

std::string ToJson(const Evaluation& evaluation) {
  Json json = {{"scans", evaluation.scans}, {"drift_percent", OrNull(evaluation.drift_percent)}};
  for (const auto& [name, mot] : internal::TasksOf(evaluation)) json[name] = JsonOf(*mot);
  for (const Distribution* error : evaluation.moving.errors.All()) {
    json["errors"][error->name] = JsonOf(*error);
  }
  if (evaluation.driving) {
    Json& detections = json["left_turn"] = Json::array();
    for (const OncomingDetection& one : evaluation.driving->left_turn)
      detections.push_back(JsonOf(one));
  }
  return json.dump(2) + "\n";
}

}  // namespace sightline::eval
