#include "clients/recordings/text/text_file.h"

#include <gmock/gmock.h>

#include "tests/support/scratch_folder.h"

namespace sightline::test {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;

std::string Widened(const std::string& ascii, bool big_endian) {
  std::string bytes;
  for (const char c : ascii) bytes += big_endian ? std::string{'\0', c} : std::string{c, '\0'};
  return bytes;
}

TEST(TextFileTest, ReadsTheSameLinesHoweverTheyWereSaved) {
  const ScratchFolder folder;
  const std::string clean = "1 2\n\n3 4\n";
  for (const std::string& saved :
       {clean, "\xEF\xBB\xBF" + clean, "\xFF\xFE" + Widened(clean, false),
        "\xFE\xFF" + Widened(clean, true), Widened(clean, false), std::string("1 2\r\n\r\n3 4"),
        std::string("1 2\r\r3 4\r"), std::string(" 1 2;;\n# Stra\xDF\n\"3 4\"\t\n,,\n")}) {
    const auto lines = ReadLines(folder.Write("a.txt", saved));
    ASSERT_TRUE(lines.ok()) << lines.status();
    ASSERT_EQ(lines->size(), 2) << saved;
    EXPECT_EQ((*lines)[0].text, "1 2");
    EXPECT_EQ((*lines)[1].text, "3 4");
    EXPECT_EQ((*lines)[1].number, 3);
  }
}

TEST(TextFileTest, NamesAFileThatIsMissingOrNotText) {
  const ScratchFolder folder;
  EXPECT_THAT(ReadTextFile(folder.path() / "a.txt").status().ToString(),
              HasSubstr("a.txt: the file is missing"));
  EXPECT_THAT(ReadTextFile(folder.Write("b.txt", {"abcd\0ef", 7})).status().ToString(),
              HasSubstr("b.txt: is not a text file"));
}

TEST(ParseNumbersTest, TellsDecimalCommasFromSeparators) {
  for (const char* text :
       {"1.5 -2 3e1", "1,5;-2;30", "1,5\t-2,0 3,0e+01", "1.5,-2,30", "1.5, -2, 30"}) {
    EXPECT_THAT(ParseNumbers(text, 3, 3).value(), ElementsAre(1.5, -2, 30)) << text;
  }
  EXPECT_THAT(ParseNumbers("1,2,3", 3, 3).value(), ElementsAre(1, 2, 3));
  EXPECT_THAT(ParseNumbers("1,5,2,5", 2, 2).status().ToString(), HasSubstr("holds 4 numbers"));
  EXPECT_THAT(ParseNumbers("1 nan", 2, 2).status().ToString(), HasSubstr("\"nan\" is not"));
}

}  // namespace
}  // namespace sightline::test
