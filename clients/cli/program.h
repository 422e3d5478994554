// Parses the command line and runs a Command. Both functions return the exit code: 0 on success, 1
// if the command failed or its standard output could not be written, 2 if the command line is
// wrong, and 128 plus the signal's number if a signal cut the work short.

#ifndef SIGHTLINE_CLIENTS_CLI_PROGRAM_H_
#define SIGHTLINE_CLIENTS_CLI_PROGRAM_H_

#include <memory>
#include <span>

#include "clients/cli/command.h"

namespace sightline::cli {

// For a program that is one command.
int RunProgram(Command* command, int argc, char** argv);

// For a program whose first argument chooses the command. `program.arguments` is ignored.
int RunProgram(const Usage& program, std::span<const std::unique_ptr<Command>> commands, int argc,
               char** argv);

}  // namespace sightline::cli

#endif  // SIGHTLINE_CLIENTS_CLI_PROGRAM_H_
