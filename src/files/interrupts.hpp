// SIGINT, SIGTERM and SIGHUP end the tool at once, but never between the files of one result, and
// leave no draft behind.
#pragma once

#include <string>

namespace hqrrp::cli {

/// From now on those signals print a message before they end the process, unless they are ignored,
/// and a write beyond ulimit -f fails as one to a full disk does.
void handle_interrupts();

/// While one lives, the signals wait. For short work, and not nested.
class InterruptsHeld {
 public:
  InterruptsHeld();
  ~InterruptsHeld();
  InterruptsHeld(const InterruptsHeld&) = delete;
  InterruptsHeld& operator=(const InterruptsHeld&) = delete;

  /// An interrupt is to remove this file, until it is forgotten.
  void remember_draft(const std::string& path) const;
  void forget_draft(const std::string& path) const;
  /// The message can no longer say that the files are as they were.
  void note_replacement() const;
};

}  // namespace hqrrp::cli
