#pragma once

#include <memory>
#include <string>

namespace hqrrp::cli {

/// A line on standard error with the phase, the share done and the time taken. It appears only on
/// a terminal, and only once the work has taken half a second. Any thread may update it.
class Progress {
 public:
  explicit Progress(const std::string& phase);
  /// Erases the line. Let it end before printing anything.
  ~Progress();

  /// Starts another phase, whose share done is not known yet.
  void phase(const std::string& name);
  /// From 0 to 1.
  void done(double share);

 private:
  class Line;
  std::unique_ptr<Line> line_;  // null without a terminal
};

}  // namespace hqrrp::cli
