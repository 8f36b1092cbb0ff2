// Running a test as a host would: in a new process, or from several threads.
#pragma once

#include <gtest/gtest.h>

#include <thread>

#include "support/process.hpp"

namespace hqrrp::test {

inline void expect_to_pass_in_new_process(const std::string& tests,
                                          const std::vector<std::string>& environment) {
  const Finished finished = run({built("bin/hqrrp_tests"), "--gtest_brief=1",
                                 "--gtest_also_run_disabled_tests", "--gtest_filter=" + tests},
                                "", environment);
  EXPECT_EQ(finished.exit_code, 0)
      << testing::PrintToString(environment) << finished.output << finished.errors;
  EXPECT_EQ(finished.output.find("0 tests"), std::string::npos);
}

template <class Work>
void on_four_threads(const Work& work) {
  std::vector<std::jthread> threads(4);
  for (int k = 0; k < 4; ++k) threads[k] = std::jthread(work, k);
}

}  // namespace hqrrp::test
