// The `sightline` program. It exits with 1 if the work failed, and 2 if the command line is wrong.

#include <malloc.h>

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <array>
#include <exception>
#include <iostream>
#include <type_traits>

#include "clients/cli/command.h"

namespace sightline::cli {
namespace {

constexpr int kFailed = 1;
constexpr int kWrongUsage = 2;

template <typename Value>
void AddArgument(const Argument& argument, Value* target, CLI::App* parser) {
  if constexpr (std::is_same_v<Value, bool>) {
    parser->add_flag(argument.name, *target, argument.help);
  } else {
    CLI::Option* option = parser->add_option(argument.name, *target, argument.help);
    option->type_name(argument.value_name)->capture_default_str();
    option->required(!argument.name.starts_with('-') && argument.required_unless.empty());
    if (!argument.choices.empty()) option->check(CLI::IsMember(argument.choices));
  }
}

void CheckRequired(const Usage& usage, const CLI::App& parser) {
  for (const Argument& argument : usage.arguments) {
    if (argument.required_unless.empty() || parser.count(argument.required_unless) > 0) continue;
    if (parser.count(argument.name) == 0) throw CLI::RequiredError(argument.name);
  }
}

void AddCommand(Command* command, absl::Status* outcome, CLI::App* program) {
  const Usage usage = command->Describe();
  CLI::App* parser = program->add_subcommand(usage.name, usage.summary);
  parser->footer("Example: " + usage.example);
  for (const Argument& argument : usage.arguments) {
    std::visit([&](auto* target) { AddArgument(argument, target, parser); }, argument.target);
  }
  parser->callback([=] {
    CheckRequired(usage, *parser);
    *outcome = command->Run();
  });
}

// Every scan passes through buffers of megabytes. By default glibc hands those back to the kernel
// when they are freed, and faulting them in again doubles the cost of moving a scan.
void KeepFreedBuffers() {
  mallopt(M_MMAP_THRESHOLD, 32 << 20);
  mallopt(M_TRIM_THRESHOLD, 128 << 20);
}

int Main(int argc, char** argv) {
  KeepFreedBuffers();
  CLI::App program("Turns LiDAR data into tracked objects, corridors and a grid.", "sightline");
  program.set_version_flag("--version", "sightline " SIGHTLINE_VERSION);
  program.require_subcommand(0, 1);
  const std::array commands = {MakeDemoCommand(),    MakeServeCommand(),    MakeReplayCommand(),
                               MakeForwardCommand(), MakeWatchCommand(),    MakeSessionsCommand(),
                               MakeConvertCommand(), MakeSimulateCommand(), MakeEvaluateCommand()};
  absl::Status outcome;
  for (const auto& command : commands) AddCommand(command.get(), &outcome, &program);

  try {
    program.parse(argc, argv);
  } catch (const CLI::ParseError& error) {
    return program.exit(error) == 0 ? 0 : kWrongUsage;
  }
  if (program.get_subcommands().empty()) {
    std::cerr << program.help();
    return kWrongUsage;
  }
  if (outcome.ok()) return 0;
  std::cerr << "error: " << outcome.message() << '\n';
  return kFailed;
}

}  // namespace
}  // namespace sightline::cli

int main(int argc, char** argv) {
  try {
    return sightline::cli::Main(argc, argv);
  } catch (const std::exception& exception) {
    std::cerr << "error: " << exception.what() << '\n';
    return sightline::cli::kFailed;
  }
}
