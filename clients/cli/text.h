// Formats results as text for the terminal.

#ifndef SIGHTLINE_CLIENTS_CLI_TEXT_H_
#define SIGHTLINE_CLIENTS_CLI_TEXT_H_

#include <string>

#include "sightline/v1/results.pb.h"

namespace sightline::cli {

// "OBJECT_CLASS_CAR" without the prefix "OBJECT_CLASS_" is "car".
std::string EnumWords(const std::string& name, const char* prefix);

// Such as "left silent".
std::string DescribeSensor(const v1::SensorHealth& sensor);

// A line about the scan and its first corridor, then a line for each given path, and one for each
// object, placed relative to the vehicle.
std::string DescribeScan(const v1::ScanResult& result);

}  // namespace sightline::cli

#endif  // SIGHTLINE_CLIENTS_CLI_TEXT_H_
