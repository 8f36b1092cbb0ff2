#include "files/interrupts.hpp"

#include <unistd.h>

#include <atomic>
#include <csignal>
#include <cstring>
#include <vector>

namespace hqrrp::cli {
namespace {

// Any thread may get a signal, so a mask would not hold it. Otherwise `state` is one that waits.
constexpr int kFree = 0, kHeld = -1, kEnding = -2;
std::atomic<int> state = kFree;

// These change only while signals are held.
std::vector<std::string> drafts;
bool replaced_a_file = false;

void say(const char* text) {
  [[maybe_unused]] const ssize_t written = write(STDERR_FILENO, text, std::strlen(text));
}

// By the signal itself, so that a shell's loop stops too.
void end_by(int signal) {
  for (const std::string& draft : drafts) unlink(draft.c_str());
  std::signal(signal, SIG_DFL);
  if (isatty(STDERR_FILENO) != 0) say("\n");  // off the progress line
  say("hqrrp: interrupted by ");
  say(signal == SIGINT ? "SIGINT" : signal == SIGTERM ? "SIGTERM" : "SIGHUP");
  say(replaced_a_file ? " after writing files\n" : "; no file was changed\n");
  sigset_t blocked;
  sigemptyset(&blocked);
  sigaddset(&blocked, signal);
  pthread_sigmask(SIG_UNBLOCK, &blocked, nullptr);
  raise(signal);
  _exit(128 + signal);  // as a container's first process, which default actions spare
}

void on_signal(int signal) {
  for (int seen = state; seen == kFree || seen == kHeld;) {
    if (!state.compare_exchange_weak(seen, seen == kFree ? kEnding : signal)) continue;
    if (seen == kFree) end_by(signal);
    return;
  }
}

}  // namespace

void handle_interrupts() {
  for (const int signal : {SIGINT, SIGTERM, SIGHUP}) {
    struct sigaction action {};
    if (sigaction(signal, nullptr, &action) != 0 || action.sa_handler == SIG_IGN) continue;
    action.sa_handler = on_signal;
    action.sa_flags = SA_RESTART;
    sigaction(signal, &action, nullptr);
  }
  std::signal(SIGXFSZ, SIG_IGN);
}

InterruptsHeld::InterruptsHeld() {
  // It fails while another thread holds them, or ends the process.
  for (int free = kFree; !state.compare_exchange_strong(free, kHeld); free = kFree) usleep(100);
}

InterruptsHeld::~InterruptsHeld() {
  if (int seen = kHeld; !state.compare_exchange_strong(seen, kFree)) end_by(seen);
}

void InterruptsHeld::remember_draft(const std::string& path) const { drafts.push_back(path); }
void InterruptsHeld::forget_draft(const std::string& path) const { std::erase(drafts, path); }
void InterruptsHeld::note_replacement() const { replaced_a_file = true; }

}  // namespace hqrrp::cli
