#pragma once

#include <gtest/gtest.h>

#include <string>
#include <vector>

#include "files/read_matrix.hpp"

namespace hqrrp::cli::testing {

using Doubles = std::vector<double>;
using Complexes = std::vector<std::complex<double>>;
using Names = std::vector<std::string>;

inline MatrixData parse(const std::string& bytes, const ReadOptions& options = {}) {
  return parse_matrix(bytes, "in", options);
}

inline Doubles doubles(const std::string& bytes, const ReadOptions& options = {}) {
  return std::get<Doubles>(parse(bytes, options).values);
}

template <class Field, class Value>
ReadOptions with(Field ReadOptions::*field, Value value) {
  ReadOptions options;
  options.*field = value;
  return options;
}

template <class Error = FileError, class Action>
std::string error_from(Action action) {
  try {
    action();
  } catch (const Error& error) {
    return error.what();
  }
  return "no error";
}

inline void expect_part(const std::string& text, const std::string& part) {
  EXPECT_NE(text.find(part), std::string::npos) << '"' << text << "\" lacks \"" << part << '"';
}

inline void expect_error(const std::string& bytes, const std::string& part,
                         const ReadOptions& options = {}) {
  SCOPED_TRACE(bytes);
  expect_part(error_from([&] { parse(bytes, options); }), part);
}

inline void expect_notice(const MatrixData& data, const std::string& part) {
  std::string all;
  for (const std::string& notice : data.notices) all += notice + '\n';
  expect_part(all, part);
}

}  // namespace hqrrp::cli::testing
