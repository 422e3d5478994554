// Formats an Evaluation as text, JSON or HTML. Each output ends with a line break.

#ifndef SIGHTLINE_CLIENTS_EVALUATION_REPORT_REPORT_H_
#define SIGHTLINE_CLIENTS_EVALUATION_REPORT_REPORT_H_

#include <string>

#include "clients/evaluation/evaluation.h"

namespace sightline::eval {

// Tables for a terminal.
std::string ToText(const Evaluation& evaluation);

// One object; docs/evaluation.md lists its keys.
std::string ToJson(const Evaluation& evaluation);

// A page with the tables, plots and faults that needs no other file. `title` is plain text.
std::string ToHtml(const Evaluation& evaluation, const std::string& title);

}  // namespace sightline::eval

#endif  // SIGHTLINE_CLIENTS_EVALUATION_REPORT_REPORT_H_
