// What verify and trace both ask for: a worksheet, its steps, and a small matrix.
#pragma once

#include <hqrrp/matrix.hpp>
#include <hqrrp/verify.hpp>

#include "cli/options/input_options.hpp"
#include "cli/options/step_choice.hpp"

namespace hqrrp::cli {

struct Subject {
  Matrix A;
  std::string description;  ///< unescaped, as are the names
  std::vector<std::string> column_names;
};

class WorksheetRun {
 public:
  /// The worksheets, and the presets of HQRP_randomized_blk.
  static std::vector<std::string> names();
  static Worksheet worksheet(const std::string& name);

  /// `datatype` is that of the built-in matrix, unless the user says otherwise.
  WorksheetRun(std::string datatype, dim_t largest_order)
      : default_datatype_(std::move(datatype)), largest_order_(largest_order) {}
  /// FILE, and every option. Add NAME first.
  void add_options(Command& command);

  /// Throws UsageError if an option means nothing to that worksheet.
  void refuse_unused(const std::string& name) const;
  VerifyOptions options(const std::string& name) const;
  /// The user's matrix, or a built-in one with decaying singular values.
  Subject subject() const;
  const std::optional<std::string>& file() const { return file_; }
  void set_file(const std::string& file) { file_ = file; }

 private:
  void check_size(dim_t rows, dim_t cols) const;

  std::string default_datatype_;
  dim_t largest_order_;
  std::optional<std::string> file_, datatype_;
  std::optional<unsigned long> rows_, cols_;
  StepChoice steps_;
  InputOptions input_;
};

}  // namespace hqrrp::cli
