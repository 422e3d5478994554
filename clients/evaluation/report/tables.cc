#include "clients/evaluation/report/tables.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "clients/evaluation/report/report.h"

namespace sightline::eval {
namespace internal {
namespace {

std::string Fixed(std::optional<double> value, int decimals) {
  return value ? absl::StrFormat("%.*f", decimals, *value) : "-";
}

Table MotTable(const Evaluation& evaluation) {
  Table table = {{"Task", "MOTA", "Required", "Missed", "False", "Switches", "Worst recall"}};
  for (const auto& [name, mot] : TasksOf(evaluation)) {
    table.push_back({name, Fixed(mot->Mota(), 3), absl::StrCat(mot->required()),
                     absl::StrCat(mot->Count(Fault::kMissed)),
                     absl::StrCat(mot->Count(Fault::kFalse)),
                     absl::StrCat(mot->Count(Fault::kSwitch)), Fixed(mot->WorstRecall(), 2)});
  }
  return table;
}

Table ErrorTable(const StateErrors& errors) {
  Table table = {{"Error", "Samples", "Bias", "Mean size", "Median", "95 %", "Largest"}};
  for (const Distribution* error : errors.All()) {
    if (error->samples.empty()) continue;
    table.push_back({error->name, absl::StrCat(error->samples.size()), Fixed(error->Mean(), 3),
                     Fixed(error->MeanAbsolute(), 3), Fixed(error->AbsoluteQuantile(0.5), 3),
                     Fixed(error->AbsoluteQuantile(0.95), 3),
                     Fixed(error->AbsoluteQuantile(1), 3)});
  }
  return table;
}

Table LeftTurnTable(const std::vector<OncomingDetection>& detections) {
  Table table = {{"Left turn", "Tenth point: scan", "Range m", "Published: delay s", "Range m"}};
  Distribution first_range_m = {};
  Distribution delay_s = {};
  Distribution range_m = {};
  for (const OncomingDetection& detection : detections) {
    table.push_back({absl::StrCat("actor ", detection.actor_id), absl::StrCat(detection.first_scan),
                     Fixed(detection.first_range_m, 1),
                     (detection.published ? "" : "not within ") + Fixed(detection.delay_s, 2),
                     detection.published ? Fixed(detection.range_m, 1) : "-"});
    if (!detection.published) continue;
    first_range_m.samples.push_back(detection.first_range_m);
    delay_s.samples.push_back(detection.delay_s);
    range_m.samples.push_back(detection.range_m);
  }
  if (!delay_s.samples.empty()) {
    table.push_back({"mean of the published", "", Fixed(first_range_m.Mean(), 1),
                     Fixed(delay_s.Mean(), 2), Fixed(range_m.Mean(), 1)});
  }
  return table;
}

}  // namespace

std::vector<Task> TasksOf(const Evaluation& evaluation) {
  std::vector<Task> tasks = {{"moving", &evaluation.moving.mot}};
  if (evaluation.driving) {
    tasks.push_back({"following", &evaluation.driving->following});
    tasks.push_back({"lane_change", &evaluation.driving->lane_change});
  }
  return tasks;
}

std::vector<Table> TablesOf(const Evaluation& evaluation) {
  std::vector<Table> tables = {MotTable(evaluation), ErrorTable(evaluation.moving.errors)};
  if (evaluation.driving) tables.push_back(LeftTurnTable(evaluation.driving->left_turn));
  tables.push_back({{"Drive", "Scans", "Drift %"},
                    {"poses", absl::StrCat(evaluation.scans), Fixed(evaluation.drift_percent, 2)}});
  std::erase_if(tables, [](const Table& table) { return table.size() == 1; });
  return tables;
}

}  // namespace internal

std::string ToText(const Evaluation& evaluation) {
  std::string text;
  for (const internal::Table& table : internal::TablesOf(evaluation)) {
    std::vector<size_t> widths(table.front().size());
    for (const std::vector<std::string>& row : table) {
      for (size_t i = 0; i < row.size(); ++i) widths[i] = std::max(widths[i], row[i].size());
    }
    if (!text.empty()) text += '\n';
    for (const std::vector<std::string>& row : table) {
      absl::StrAppendFormat(&text, "%-*s", widths[0], row[0]);
      for (size_t i = 1; i < row.size(); ++i)
        absl::StrAppendFormat(&text, "  %*s", widths[i], row[i]);
      text += '\n';
    }
  }
  return text;
}

}  // namespace sightline::eval
