// Reads and prints the server's configuration as YAML.

#ifndef SIGHTLINE_SERVICE_OPS_CONFIG_FILE_H_
#define SIGHTLINE_SERVICE_OPS_CONFIG_FILE_H_

#include <string>

#include "absl/status/statusor.h"
#include "service/ops/server_options.h"

namespace sightline {

// Reads the YAML file that docs/configuration.md describes. An error names its line. The result is
// not yet validated, so that flags can still change it.
absl::StatusOr<ServerOptions> ReadConfigFile(const std::string& path);

// Returns every option as YAML that ReadConfigFile accepts. Ranges are shown as comments, and
// tokens are left out.
std::string ToYaml(ServerOptions options);

}  // namespace sightline

#endif  // SIGHTLINE_SERVICE_OPS_CONFIG_FILE_H_
