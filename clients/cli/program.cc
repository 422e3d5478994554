#include "clients/cli/program.h"

#include <malloc.h>

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <cstdlib>
#include <exception>
#include <iostream>
#include <type_traits>

#include "clients/cli/stop_signal.h"
#include "engine/core/nearest_name.h"

namespace sightline::cli {
namespace {

constexpr int kFailed = 1;
constexpr int kWrongUsage = 2;
constexpr int kSignalledBase = 128;  // As a shell reports a program that a signal has ended.

template <typename Value>
void AddArgument(const Argument& argument, Value* target, CLI::App* parser) {
  if constexpr (std::is_same_v<Value, bool>) {
    parser->add_flag(argument.name, *target, argument.help);
  } else {
    CLI::Option* option = parser->add_option(argument.name, *target, argument.help);
    option->type_name(argument.value_name)->allow_extra_args(false);
    if constexpr (!std::is_same_v<Value, std::vector<std::string>>) option->capture_default_str();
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

// Reports a mistyped command or flag, which is more useful than the missing argument that it
// causes.
void RefuseUnknownWords(const CLI::App& parser) {
  for (const std::string& word : parser.remaining()) {
    if (word == "--") continue;
    const bool flag = word.starts_with('-');
    const std::string name = flag ? word.substr(0, word.find('=')) : word;
    std::vector<std::string> known;
    for (const CLI::App* command : parser.get_subcommands({})) {
      if (!flag) known.push_back(command->get_name());
    }
    const char* kind = flag            ? "unknown flag "
                       : known.empty() ? "unexpected argument "
                                       : "unknown command ";
    for (const CLI::Option* option : parser.get_options()) {
      if (flag && option->nonpositional()) known.push_back(option->get_name());
    }
    throw CLI::ExtrasError(kind + name + DidYouMean(name, known), CLI::ExitCodes::ExtrasError);
  }
}

void Bind(Command* command, const Usage& usage, absl::Status* outcome, CLI::App* parser) {
  parser->footer("Example: " + usage.example);
  for (const Argument& argument : usage.arguments) {
    std::visit([&](auto* target) { AddArgument(argument, target, parser); }, argument.target);
  }
  parser->callback([=] {
    CheckRequired(usage, *parser);
    *outcome = command->Run();
  });
}

void PrepareProcess() {
  // Every scan passes through buffers of megabytes. By default glibc hands those back to the kernel
  // when they are freed, and faulting them in again doubles the cost of moving a scan.
  mallopt(M_MMAP_THRESHOLD, 32 << 20);
  mallopt(M_TRIM_THRESHOLD, 128 << 20);
  // gRPC's own log is silenced, because we report the same errors ourselves.
  setenv("GRPC_VERBOSITY", "NONE", /*replace=*/0);
}

void Parse(CLI::App& program, int argc, char** argv) {
  try {
    program.parse(argc, argv);
  } catch (const CLI::ParseError& error) {
    if (error.get_exit_code() == 0) throw;
    RefuseUnknownWords(program);
    for (const CLI::App* command : program.get_subcommands()) RefuseUnknownWords(*command);
    throw;
  }
}

int ExitCodeOf(absl::Status outcome) {
  if (!std::cout.flush()) {
    outcome.Update(absl::UnavailableError("standard output cannot be written; is its disk full?"));
  }
  if (outcome.ok()) return 0;
  std::cerr << "error: " << outcome.message() << '\n';
  return absl::IsCancelled(outcome) && StopWasRequested() ? kSignalledBase + StopSignal() : kFailed;
}

// `set_up` adds the arguments to the parser, and arranges for the command's status to be stored.
template <typename SetUp>
int Main(const Usage& usage, int argc, char** argv, SetUp set_up) {
  PrepareProcess();
  CLI::App program(usage.summary, usage.name);
  absl::Status outcome;
  try {
    program.set_version_flag("--version", usage.name + " " SIGHTLINE_VERSION);
    set_up(&program, &outcome);
    Parse(program, argc, argv);
  } catch (const CLI::ParseError& error) {
    return program.exit(error) == 0 ? ExitCodeOf(absl::OkStatus()) : kWrongUsage;
  } catch (const std::exception& exception) {
    outcome = absl::InternalError(exception.what());
  }
  if (program.get_require_subcommand_max() > 0 && program.get_subcommands().empty()) {
    std::cerr << program.help();
    return kWrongUsage;
  }
  return ExitCodeOf(outcome);
}

}  // namespace

int RunProgram(Command* command, int argc, char** argv) {
  const Usage usage = command->Describe();
  return Main(usage, argc, argv, [&](CLI::App* parser, absl::Status* outcome) {
    Bind(command, usage, outcome, parser);
  });
}

int RunProgram(const Usage& program, std::span<const std::unique_ptr<Command>> commands, int argc,
               char** argv) {
  return Main(program, argc, argv, [&](CLI::App* parser, absl::Status* outcome) {
    parser->footer("Example: " + program.example);
    parser->require_subcommand(0, 1);
    for (const auto& command : commands) {
      const Usage usage = command->Describe();
      Bind(command.get(), usage, outcome, parser->add_subcommand(usage.name, usage.summary));
    }
  });
}

}  // namespace sightline::cli
