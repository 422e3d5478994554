// The interface of a subcommand of the `sightline` program. Commands describe their arguments as
// plain data, so that only program.cc compiles the command-line parser.

#ifndef SIGHTLINE_CLIENTS_CLI_COMMAND_H_
#define SIGHTLINE_CLIENTS_CLI_COMMAND_H_

#include <memory>
#include <string>
#include <variant>
#include <vector>

#include "absl/status/status.h"

namespace sightline::cli {

struct Argument {
  std::string name;  // "--flag", or "NAME" for a required positional argument.
  // Where the parsed value is stored. Its initial value is the default. A bool makes a switch, and
  // a vector makes a flag that may be repeated.
  std::variant<std::string*, int*, double*, bool*, std::vector<std::string>*> target;
  std::string value_name;  // Such as "HOST:PORT".
  std::string help;
  std::vector<std::string> choices;  // Empty if any value will do.
  std::string required_unless;  // If set, the argument is required unless this switch is given.
};

struct Usage {
  std::string name;
  std::string summary;
  std::string example;
  std::vector<Argument> arguments;
};

class Command {
 public:
  virtual ~Command() = default;

  // The targets of the arguments point into this command.
  virtual Usage Describe() = 0;
  virtual absl::Status Run() = 0;
};

std::unique_ptr<Command> MakeDemoCommand();
std::unique_ptr<Command> MakeServeCommand();
std::unique_ptr<Command> MakeReplayCommand();
std::unique_ptr<Command> MakeForwardCommand();
std::unique_ptr<Command> MakeViewCommand();
std::unique_ptr<Command> MakeWatchCommand();
std::unique_ptr<Command> MakeSessionsCommand();
std::unique_ptr<Command> MakeConvertCommand();
std::unique_ptr<Command> MakeCalibrateCommand();
std::unique_ptr<Command> MakeSimulateCommand();
std::unique_ptr<Command> MakeEvaluateCommand();

// Arguments that several commands take.

inline Argument CompressionArgument(std::string* compression) {
  return {"--compression", compression, "none|lossless|compact",
          "How to compress sensor data; by default lossless in a live session, and none otherwise"};
}

inline Argument ServerArgument(std::string* address) {
  return {"--server", address, "HOST:PORT", "The server to ask"};
}

inline Argument ProfileArgument(std::string* profile) {
  return {"--profile",
          profile,
          "NAME",
          "The surroundings that the engine expects",
          {"urban", "expressway", "offroad"}};
}

inline Argument EngineOptionArgument(std::vector<std::string>* options) {
  return {"--set", options, "KEY=VALUE",
          "An engine option for this session, such as grid.size_m=100"};
}

inline Argument PoseTimeOffsetArgument(double* offset_s) {
  return {"--pose-time-offset", offset_s, "SECONDS",
          "Add this to the poses' times, if their clock is not the sensor's"};
}

inline Argument PathsArgument(std::string* file) {
  return {"--paths", file, "FILE",
          "Paths for the corridors to follow: CSV with the columns path,x,y in the world frame"};
}

inline Argument ThreadsArgument(int* threads) {
  return {"--threads", threads, "N", "Threads for the engine; 0 for one per core"};
}

inline Argument OutArgument(std::string* directory) {
  return {"--out", directory, "DIR",
          "Write objects, labels, poses, corridors, a map and results.mcap here"};
}

}  // namespace sightline::cli

#endif  // SIGHTLINE_CLIENTS_CLI_COMMAND_H_
