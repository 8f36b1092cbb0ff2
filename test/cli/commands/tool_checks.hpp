// Running the tool, and reading its JSON.
#pragma once

#include <gtest/gtest.h>

#include <cstdlib>

#include "files/file_checks.hpp"
#include "support/process.hpp"

namespace hqrrp::cli::testing {

using test::Finished;

inline Finished tool(Names arguments, const std::string& input = "") {
  arguments.insert(arguments.begin(), test::built("bin/hqrrp"));
  return test::run(arguments, input);
}

inline std::string json_of(Names arguments, const std::string& input = "") {
  arguments.emplace_back("--json");
  const Finished finished = tool(arguments, input);
  EXPECT_EQ(finished.exit_code, 0) << finished.errors;
  return finished.output;
}

// All the numbers in a key's value, in order.
inline Doubles numbers(const std::string& json, const std::string& key) {
  const size_t start = json.find('"' + key + "\":");
  if (start == std::string::npos) throw std::runtime_error("no " + key + " in " + json);
  Doubles found;
  for (const char* at = &json[start + key.size() + 3]; *at != '"' && *at != '}';) {
    char* end = nullptr;
    const double value = std::strtod(at, &end);
    if (end != at) found.push_back(value);
    at = end == at ? at + 1 : end;
  }
  return found;
}

inline void expect_near(const Doubles& found, const Doubles& expected) {
  ASSERT_EQ(found.size(), expected.size());
  for (size_t i = 0; i < found.size(); ++i) EXPECT_NEAR(found[i], expected[i], 1e-13) << i;
}

inline void expect_refusal(const Names& arguments, const std::string& input, int code,
                           const std::string& cause) {
  const Finished finished = tool(arguments, input);
  EXPECT_EQ(finished.exit_code, code) << cause;
  EXPECT_EQ(finished.output, "");
  expect_part(finished.errors, cause);
}

}  // namespace hqrrp::cli::testing
