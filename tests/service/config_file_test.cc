#include "service/ops/config_file.h"

#include "tests/service/server_fixture.h"
#include "tests/support/scratch_folder.h"

namespace sightline::test {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::Not;

class ConfigFileTest : public ::testing::Test {
 protected:
  absl::StatusOr<ServerOptions> Read(const std::string& text) {
    return ReadConfigFile(folder.Write("sightline.yaml", text));
  }

  std::string Error(const std::string& text) {
    const absl::StatusOr<ServerOptions> options = Read(text);
    return std::string{(options.ok() ? options->Validate() : options.status()).message()};
  }

  ScratchFolder folder;
};

TEST_F(ConfigFileTest, SetsServerEngineAndTokens) {
  folder.Write("secrets/van",
               "\xEF\xBB\xBF"
               "0123456789abcdef\r\n");
  const ServerOptions options = Read(R"(
server: {threads: 3, allow_insecure: yes}
tls: {cert_file: tls/server.pem}
engine:
  max_scan_gap_s: 2
  grid:
    cell_size_m: 0.25
tokens:
  - {name: van, secret_file: secrets/van, rights: [ingest, list], sessions: van-*}
)")
                                    .value();
  EXPECT_EQ(options.threads, 3);
  EXPECT_TRUE(options.allow_insecure);
  EXPECT_EQ(options.tls.cert_file, folder.path() / "tls/server.pem");
  EXPECT_EQ(options.engine.max_scan_gap_s, 2);
  EXPECT_EQ(options.engine.grid.cell_size_m, 0.25);
  const Token& token = options.tokens.at(0);
  EXPECT_EQ(token.secret, "0123456789abcdef");
  EXPECT_TRUE(token.may_ingest && token.may_list && !token.may_subscribe);
  EXPECT_THAT(token.sessions, ElementsAre("van-*"));
}

TEST_F(ConfigFileTest, WhatIsPrintedReadsBackTheSame) {
  const std::string yaml = ToYaml({.listen = "[::1]:7", .limits = {.max_paths = 3}});
  EXPECT_EQ(ToYaml(Read(yaml).value()), yaml);
  EXPECT_THAT(yaml, HasSubstr("\n  max_paths: 3  # 0 to 1024\n"));
}

TEST_F(ConfigFileTest, ReadsTheSameHoweverItWasSaved) {
  const std::string plain = "server:\r\n  threads: 3\r\n";
  std::string utf16 = "\xFF\xFE";
  for (const char letter : plain) utf16 += {letter, '\0'};
  for (const std::string& text :
       {plain, "\xEF\xBB\xBF" + plain, utf16, "---\n" + plain + "---\n",
        std::string("server:\r  threads: '3'"), std::string("server.threads:\xC2\xA0 3")}) {
    EXPECT_EQ(Read(text).value().threads, 3);
  }
  EXPECT_EQ(Error("# Nothing yet.\nlimits:\n"), "");
}

TEST_F(ConfigFileTest, ErrorsNameLineKeyAndCause) {
  for (const auto& [text, error] : {
           std::pair("server:\n  treads: 2",
                     "yaml:2: there is no option \"server.treads\"; did you mean server.threads?"),
           {"limit: {max_paths: 1}", "did you mean limits?"},
           {"server: {max_sessions: 1}", "did you mean limits.max_sessions?"},
           {"engine: {grid: {cell_size: 1}}", "did you mean engine.grid.cell_size_m?"},
           {"server: {threads: many}", "server.threads must be a number"},
           {"server: {threads: 1.5}", "whole number"},
           {"server:\n  threads:\n", "yaml:2: server.threads has no value"},
           {"server: {threads: 1, threads: 2}", "given twice"},
           {"server: 3", "expected `key: value`"},
           {"server: {threads: [", "yaml:1: "},
           {"server:\n\tthreads: 1", "not tabs"},
           {"log: {level: loud}", "log.level must be"},
           {"engine: {grid: {size_m: 5000}}",
            "engine.grid.size_m is 5000, but must be from 20 to 400"},
           {"tls: {client_ca_file: ca.pem}", "needs tls.cert_file"},
           {"tokens: []", "at least one"},
           {"tokens: [{name: a, secret: short, rights: list, sessions: a}]", "at least 16"},
           {"tokens: [{name: a, secret: 0123456789abcdef, rights: list}]", "no sessions"},
           {"tokens: [{name: a, secret: 0123456789abcdef, rights: [all]}]",
            "ingest, subscribe or list"},
           {"tokens: [{name: a, secert: 0123456789abcdef}]", "did you mean secret?"},
           {"tokens: [{name: a, secret_file: absent}]", "absent: No such file"},
       }) {
    EXPECT_THAT(Error(text), HasSubstr(error)) << text;
  }
}

TEST_F(ConfigFileTest, NoErrorQuotesASecret) {
  for (const char* text : {"tokens: [hunter2]", "tokens: [{name: a, hunter2}]", "tokens: hunter2",
                           "tokens: [{name: a, secret: hunter2, rights: list, sessions: a}]"}) {
    EXPECT_THAT(Error(text), ::testing::AllOf(HasSubstr("token"), Not(HasSubstr("hunter2"))))
        << text;
  }
}

}  // namespace
}  // namespace sightline::test
