#include <array>

#include "clients/cli/program.h"

int main(int argc, char** argv) {
  namespace cli = sightline::cli;
  const std::array commands = {
      cli::MakeDemoCommand(),     cli::MakeServeCommand(),   cli::MakeReplayCommand(),
      cli::MakeForwardCommand(),  cli::MakeViewCommand(),    cli::MakeWatchCommand(),
      cli::MakeSessionsCommand(), cli::MakeConvertCommand(), cli::MakeCalibrateCommand(),
      cli::MakeSimulateCommand(), cli::MakeEvaluateCommand()};
  return cli::RunProgram(
      {"sightline", "Turns LiDAR data into tracked objects, corridors and a grid.",
       "sightline demo"},
      commands, argc, argv);
}
