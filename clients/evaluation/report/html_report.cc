#include <algorithm>
#include <array>
#include <cmath>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "clients/evaluation/names.h"
#include "clients/evaluation/report/plot.h"
#include "clients/evaluation/report/report.h"
#include "clients/evaluation/report/tables.h"
#include "clients/evaluation/rules.h"

namespace sightline::eval {
namespace {

using internal::Escaped;
using internal::NameOf;
using internal::Plot;

constexpr const char* kBlue = "#0072b2";
constexpr std::array kFaultColours = {kBlue, "#d55e00", "#009e73"};

constexpr const char* kStyle = R"(
body { font: 15px/1.4 sans-serif; color: #222; max-width: 1020px; margin: 2em auto; padding: 0 1em }
h1 { font-size: 1.4em; overflow-wrap: anywhere }
table { border-collapse: collapse; margin: 1.2em 0; font-variant-numeric: tabular-nums }
th, td { padding: 0.2em 0.8em; text-align: right; border-bottom: 1px solid #ddd }
th:first-child, td:first-child { text-align: left }
pre { overflow-x: auto; font-size: 12px }
)";

std::string TableHtml(const internal::Table& table) {
  std::string html = "<table>\n";
  for (const std::vector<std::string>& row : table) {
    const char* tag = &row == &table.front() ? "th" : "td";
    html += "<tr>";
    for (const std::string& cell : row) {
      absl::StrAppendFormat(&html, "<%s>%s</%s>", tag, Escaped(cell), tag);
    }
    html += "</tr>\n";
  }
  return html + "</table>\n";
}

// Spans 98 % of the errors, so that a few large ones do not squeeze the rest into one bar.
std::string Histogram(const Distribution& error) {
  constexpr int kBins = 31;
  constexpr double kLeastReach = 0.01;
  const double high = std::max(error.AbsoluteQuantile(0.98), kLeastReach);
  const double low = std::ranges::min(error.samples) < 0 ? -high : 0;
  const double bin_width = (high - low) / kBins;
  std::array<double, kBins> counts = {};
  for (const double sample : error.samples) {
    const double bin = (sample - low) / bin_width;
    ++counts[bin > 0 ? static_cast<int>(std::min(bin, kBins - 1.0)) : 0];
  }
  Plot plot(absl::StrFormat("%s (N = %d)", error.name, error.samples.size()),
            {"error; the outer bars hold all beyond", low, high},
            {"samples", 0, std::ranges::max(counts)});
  for (int i = 0; i < kBins; ++i) {
    plot.AddBar({low + i * bin_width, 0}, {low + (i + 0.9) * bin_width, counts[i]}, kBlue);
  }
  return plot.Svg();
}

std::string FaultsHtml(const internal::Task& task, int scans) {
  const std::vector<Fault>& faults = task.mot->faults();
  if (faults.empty()) return "";
  Plot when(absl::StrCat(task.name, ": when"), {"scan", 0, static_cast<double>(scans)},
            {"range, m", 0, kHorizonM});
  Plot where(absl::StrCat(task.name, ": where"), {"ahead of the sensor, m", -kHorizonM, kHorizonM},
             {"to its left, m", -kHorizonM, kHorizonM});
  std::string list;
  for (const Fault& fault : faults) {
    const std::string text = ToString(fault);
    const char* colour = NameOf(kFaultColours, fault.kind);
    when.AddDot({static_cast<double>(fault.scan), Norm(fault.position)}, colour, text);
    where.AddDot(fault.position, colour, text);
    absl::StrAppend(&list, Escaped(text), "\n");
  }
  return absl::StrFormat(
      "<div>%s%s</div><details><summary>Faults of %s: %d</summary><pre>%s</pre>"
      "</details>\n",
      when.Svg(), where.Svg(), task.name, faults.size(), list);
}

std::string DelayPlot(const std::vector<OncomingDetection>& detections) {
  const double farthest_m =
      std::ranges::max(detections, {}, &OncomingDetection::first_range_m).first_range_m;
  const double longest_s = std::ranges::max(detections, {}, &OncomingDetection::delay_s).delay_s;
  Plot plot("until published; orange if never", {"range at the tenth point, m", 0, farthest_m + 10},
            {"delay, s", 0, std::floor(longest_s) + 1});
  for (const OncomingDetection& detection : detections) {
    plot.AddDot({detection.first_range_m, detection.delay_s},
                detection.published ? kBlue : kFaultColours[Fault::kFalse],
                absl::StrCat("actor ", detection.actor_id));
  }
  return plot.Svg();
}

}  // namespace

std::string ToHtml(const Evaluation& evaluation, const std::string& title) {
  std::string html = absl::StrFormat(
      "<!DOCTYPE html>\n<html lang=\"en\"><head><meta charset=\"utf-8\"><title>%1$s</title>\n"
      "<style>%2$s</style></head><body>\n<h1>%1$s</h1>\n",
      Escaped(title), kStyle);
  for (const internal::Table& table : internal::TablesOf(evaluation)) html += TableHtml(table);

  html += "<h2>Errors of the moving objects</h2>\n";
  for (const Distribution* error : evaluation.moving.errors.All()) {
    if (!error->samples.empty()) html += Histogram(*error);
  }
  if (evaluation.driving && !evaluation.driving->left_turn.empty()) {
    html += "<h2>Oncoming traffic</h2>\n" + DelayPlot(evaluation.driving->left_turn);
  }
  html += "<h2>Faults</h2>\n<p>";
  for (size_t kind = 0; kind < kFaultColours.size(); ++kind) {
    absl::StrAppendFormat(&html, R"(<span style="color: %s">&#9679;</span> %s &nbsp;)",
                          kFaultColours[kind], internal::kFaultNames[kind]);
  }
  html += "</p>\n";
  for (const internal::Task& task : internal::TasksOf(evaluation)) {
    html += FaultsHtml(task, evaluation.scans);
  }
  return html + "</body></html>\n";
}

}  // namespace sightline::eval
