#ifndef SIGHTLINE_CLIENTS_CLI_PROGRAM_H_
#define SIGHTLINE_CLIENTS_CLI_PROGRAM_H_

#include <memory>
#include <span>

#include "clients/cli/command.h"

// A program's main function. It returns 1 if the work failed, and 2 if the command line is wrong.

namespace sightline::cli {

// For a program that is one command.
int RunProgram(Command* command, int argc, char** argv);

// For a program whose first argument chooses the command. Of `program`, the arguments are not used.
int RunProgram(const Usage& program, std::span<const std::unique_ptr<Command>> commands, int argc,
               char** argv);

}  // namespace sightline::cli

#endif  // SIGHTLINE_CLIENTS_CLI_PROGRAM_H_
