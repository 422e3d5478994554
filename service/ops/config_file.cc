#include "service/ops/config_file.h"

#include <yaml-cpp/yaml.h>

#include <algorithm>
#include <filesystem>
#include <set>
#include <utility>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "engine/core/nearest_name.h"
#include "net/credentials.h"
#include "net/settings_file.h"

// Errors never quote a value or a key under `tokens`, because wrong indentation can put a secret
// there.

namespace sightline {
namespace {

// Throws the parser's exception type, so that one handler adds the line number to every error.
[[noreturn]] void Fail(const YAML::Node& node, absl::string_view cause) {
  throw YAML::Exception(node.Mark(), std::string{cause});
}

void Check(const YAML::Node& node, const absl::Status& status) {
  if (!status.ok()) Fail(node, status.message());
}

template <typename Value>
Value As(const YAML::Node& node, const std::string& key, const char* kind) {
  Value value;
  if (!YAML::convert<Value>::decode(node, value)) Fail(node, absl::StrCat(key, " must be ", kind));
  return value;
}

// A single word is accepted as a list of one.
std::vector<std::string> AsWords(const YAML::Node& node, const std::string& key) {
  if (node.IsScalar()) return {node.Scalar()};
  if (!node.IsSequence()) Fail(node, key + " must be a list");
  std::vector<std::string> words;
  for (const YAML::Node& word : node)
    words.push_back(As<std::string>(word, key, "a list of words"));
  return words;
}

class ConfigReader {
 public:
  explicit ConfigReader(const std::string& path)
      : folder_(std::filesystem::path(path).parent_path()) {}

  ServerOptions Read(const YAML::Node& root) && {
    if (!root.IsNull()) ReadSection(root, "");
    return std::move(options_);
  }

 private:
  // NOLINTNEXTLINE(misc-no-recursion): only known sections are entered, and they are three deep.
  void ReadSection(const YAML::Node& section, const std::string& prefix) {
    if (!section.IsMap()) Fail(section, "expected `key: value` here");
    for (const auto& entry : section) {
      const std::string key = prefix + As<std::string>(entry.first, "a key", "a word");
      if (!seen_.insert(key).second) Fail(entry.first, key + " is given twice");
      if (key == "tokens") {
        ReadTokens(entry.second);
      } else if (!sections_.contains(key)) {
        ReadOption(key, entry.first, entry.second);
      } else if (!entry.second.IsNull()) {
        ReadSection(entry.second, key + ".");
      }
    }
  }

  void ReadOption(const std::string& key, const YAML::Node& key_node, const YAML::Node& value) {
    const auto option = std::find_if(list_.begin(), list_.end(),
                                     [&](const Option& known) { return known.key == key; });
    if (option == list_.end()) {
      std::vector<std::string> keys(sections_.begin(), sections_.end());
      for (const Option& known : list_) keys.push_back(known.key);
      Fail(key_node, absl::StrCat("there is no option \"", key, "\"", DidYouMean(key, keys)));
    }
    if (auto* const* text = std::get_if<std::string*>(&option->field)) {
      **text = value.IsNull() ? "" : As<std::string>(value, key, "text");
      if (key.ends_with("_file") && !(*text)->empty()) **text = folder_ / **text;
    } else if (value.IsNull()) {
      Fail(key_node, key + " has no value");
    } else if (auto* const* flag = std::get_if<bool*>(&option->field)) {
      **flag = As<bool>(value, key, "true or false");
    } else {
      Check(value, SetOption(*option, As<double>(value, key, "a number")));
    }
  }

  void ReadTokens(const YAML::Node& list) {
    // An empty list is refused. It would turn access control off, and may come from a failed
    // template.
    if (!list.IsSequence() || list.size() == 0) Fail(list, "tokens must be a list of at least one");
    for (const YAML::Node& node : list) {
      if (!node.IsMap()) Fail(node, "a token needs a name, a secret, rights and sessions");
      if (node["secret"].IsDefined() == node["secret_file"].IsDefined()) {
        for (const auto& entry : node) CheckTokenKey(entry.first);
        Fail(node, "a token needs either secret or secret_file");
      }
      Token& token = options_.tokens.emplace_back();
      std::set<std::string> keys;
      for (const auto& entry : node) {
        CheckTokenKey(entry.first);
        const std::string& key = entry.first.Scalar();
        if (!keys.insert(key).second) Fail(entry.first, key + " is given twice");
        ReadTokenField(key, entry.second, &token);
      }
    }
  }

  static void CheckTokenKey(const YAML::Node& key) {
    const std::vector<std::string> keys = {"name", "secret", "secret_file", "rights", "sessions"};
    if (std::find(keys.begin(), keys.end(), key.Scalar()) != keys.end()) return;
    Fail(key, "a token has no such key" + DidYouMean(key.Scalar(), keys));
  }

  void ReadTokenField(const std::string& key, const YAML::Node& value, Token* token) const {
    if (key == "name") token->name = As<std::string>(value, key, "text");
    if (key == "secret") token->secret = As<std::string>(value, key, "text");
    if (key == "sessions") token->sessions = AsWords(value, key);
    if (key == "secret_file") {
      const absl::StatusOr<std::string> secret =
          net_internal::ReadToken(folder_ / As<std::string>(value, key, "text"));
      Check(value, secret.status());
      token->secret = *secret;
    }
    if (key != "rights") return;
    for (const std::string& right : AsWords(value, key)) {
      bool* granted = right == "ingest"      ? &token->may_ingest
                      : right == "subscribe" ? &token->may_subscribe
                      : right == "list"      ? &token->may_list
                                             : nullptr;
      if (granted == nullptr) Fail(value, "a right is ingest, subscribe or list");
      *granted = true;
    }
  }

  static std::set<std::string> SectionsOf(const OptionList& list) {
    std::set<std::string> sections = {"tokens"};
    for (const Option& option : list) sections.insert(option.key.substr(0, option.key.rfind('.')));
    return sections;
  }

  std::filesystem::path folder_;  // Paths in the file start from here.
  ServerOptions options_;
  OptionList list_ = options_.List();
  std::set<std::string> sections_ = SectionsOf(list_);
  std::set<std::string> seen_;
};

std::string ValueWithRange(const Option& option) {
  if (const auto* flag = std::get_if<bool*>(&option.field)) return **flag ? "true" : "false";
  if (const auto* text = std::get_if<std::string*>(&option.field)) {
    YAML::Emitter quoted;
    return (quoted << YAML::DoubleQuoted << **text).c_str();
  }
  const auto* whole = std::get_if<int*>(&option.field);
  return absl::StrFormat("%.10g  # %.10g to %.10g",
                         whole != nullptr ? **whole : *std::get<double*>(option.field), option.min,
                         option.max);
}

}  // namespace

absl::StatusOr<ServerOptions> ReadConfigFile(const std::string& path) {
  const absl::StatusOr<std::string> text = net_internal::ReadSettingsFile("configuration", path);
  if (!text.ok()) return text.status();
  // Text that was copied from a web page has no-break spaces.
  const std::string yaml = absl::StrReplaceAll(*text, {{"\xC2\xA0", " "}});
  try {
    std::vector<YAML::Node> documents = YAML::LoadAll(yaml);
    std::erase_if(documents, [](const YAML::Node& document) { return document.IsNull(); });
    if (documents.size() > 1) Fail(documents[1], "a second document begins here");
    return ConfigReader(path).Read(documents.empty() ? YAML::Node() : documents[0]);
  } catch (const YAML::ParserException& error) {
    return absl::InvalidArgumentError(
        absl::StrCat(path, ":", error.mark.line + 1, ": this is not YAML (", error.msg, ")",
                     absl::StrContains(yaml, "\n\t") ? "; indent with spaces, not tabs" : ""));
  } catch (const YAML::Exception& error) {
    return absl::InvalidArgumentError(
        absl::StrCat(path, ":", error.mark.line + 1, ": ", error.msg));
  }
}

std::string ToYaml(ServerOptions options) {
  std::string yaml;
  std::vector<std::string> previous;
  for (const Option& option : options.List()) {
    const std::vector<std::string> path = absl::StrSplit(option.key, '.');
    const auto first_new =
        std::mismatch(path.begin(), path.end(), previous.begin(), previous.end());
    for (auto word = first_new.first; word != path.end(); ++word) {
      absl::StrAppend(&yaml, std::string(2 * (word - path.begin()), ' '), *word, ":",
                      word + 1 == path.end() ? " " + ValueWithRange(option) : "", "\n");
    }
    previous = path;
  }
  return yaml;
}

}  // namespace sightline
