#include "cli/progress.hpp"

#include <unistd.h>

#include <algorithm>
#include <chrono>
#include <condition_variable>
#include <cstdio>
#include <cstdlib>
#include <mutex>
#include <thread>

#include "files/escape.hpp"

namespace hqrrp::cli {

class Progress::Line {
 public:
  Line() : painter_([this] { paint_until_finished(); }) {}
  ~Line() {
    {
      const std::lock_guard lock(mutex_);
      finished_ = true;
    }
    wake_.notify_one();
    painter_.join();
  }

  void set_phase(const std::string& name) {
    const std::lock_guard lock(mutex_);
    phase_ = escape_terminal(name);
    share_ = -1;
  }
  void set_share(double share) {
    const std::lock_guard lock(mutex_);
    share_ = std::clamp(share, 0.0, 1.0);
  }

 private:
  void paint_until_finished() {
    using std::chrono::milliseconds;
    const auto start = std::chrono::steady_clock::now();
    const auto finished = [this] { return finished_; };
    std::unique_lock lock(mutex_);
    if (wake_.wait_for(lock, milliseconds(500), finished)) return;
    do {
      const std::chrono::duration<double> taken = std::chrono::steady_clock::now() - start;
      const std::string percent =
          share_ < 0 ? "" : " " + std::to_string(static_cast<int>(100 * share_)) + "%";
      // A line that wrapped could not be erased.
      std::fprintf(stderr, "\r\033[K%.60s%s (%.0f s)", phase_.c_str(), percent.c_str(),
                   taken.count());
    } while (!wake_.wait_for(lock, milliseconds(200), finished));
    std::fputs("\r\033[K", stderr);
  }

  std::mutex mutex_;
  std::condition_variable wake_;
  std::string phase_;
  double share_ = -1;
  bool finished_ = false;
  std::thread painter_;  // last, so that it starts after the rest is ready
};

Progress::Progress(const std::string& phase) {
  const char* terminal = std::getenv("TERM");
  if (isatty(STDERR_FILENO) == 0 || (terminal != nullptr && terminal == std::string("dumb")))
    return;
  line_ = std::make_unique<Line>();
  line_->set_phase(phase);
}

Progress::~Progress() = default;

void Progress::phase(const std::string& name) {
  if (line_) line_->set_phase(name);
}

void Progress::done(double share) {
  if (line_) line_->set_share(share);
}

}  // namespace hqrrp::cli
