#include "support/process.hpp"

#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <climits>
#include <cstdio>
#include <cstdlib>
#include <memory>
#include <stdexcept>

namespace hqrrp::test {
namespace {

using File = std::unique_ptr<FILE, int (*)(FILE*)>;

File temporary(const std::string& content) {
  File file(std::tmpfile(), std::fclose);
  if (!file) throw std::runtime_error("cannot make a temporary file");
  std::fwrite(content.data(), 1, content.size(), file.get());
  std::rewind(file.get());
  return file;
}

std::string content_of(const File& file) {
  std::fseek(file.get(), 0, SEEK_END);
  std::string content(std::ftell(file.get()), '\0');
  std::rewind(file.get());
  content.resize(std::fread(content.data(), 1, content.size(), file.get()));
  return content;
}

}  // namespace

Finished run(const std::vector<std::string>& arguments, const std::string& input,
             const std::vector<std::string>& environment) {
  // A child that inherited our part of the tests would leave out its own.
  std::vector<std::string> words{"env", "--unset=GTEST_TOTAL_SHARDS", "--unset=GTEST_SHARD_INDEX"};
  words.insert(words.end(), environment.begin(), environment.end());
  if (emulator() != nullptr && arguments.at(0).starts_with(built("bin/")))
    words.emplace_back(emulator());
  words.insert(words.end(), arguments.begin(), arguments.end());
  std::vector<char*> pointers(words.size() + 1);
  for (size_t k = 0; k < words.size(); ++k) pointers[k] = words[k].data();

  const File streams[] = {temporary(input), temporary(""), temporary("")};
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  for (int k = 0; k < 3; ++k)
    posix_spawn_file_actions_adddup2(&actions, fileno(streams[k].get()), k);
  pid_t id = 0;
  const int error = posix_spawnp(&id, "env", &actions, nullptr, pointers.data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  int status = 0;
  if (error != 0 || waitpid(id, &status, 0) != id)
    throw std::runtime_error("cannot run " + arguments.at(0));
  return {WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status), content_of(streams[1]),
          content_of(streams[2])};
}

const char* emulator() { return std::getenv("HQRRP_EMULATOR"); }

std::string built(const std::string& path) {
  std::string self(PATH_MAX, '\0');
  self.resize(std::max<ssize_t>(0, readlink("/proc/self/exe", self.data(), self.size())));
  return self.substr(0, self.rfind("/bin/") + 1) + path;
}

}  // namespace hqrrp::test
