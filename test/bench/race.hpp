// Timing several routines side by side.
#pragma once

#include <hqrrp/matrix.hpp>
#include <string>
#include <vector>

namespace hqrrp::bench {

struct Entry {
  std::string contender;
  std::string input;  ///< the name of the matrix
  FLA_Obj matrix;
  dim_t block_size = 0;
};

struct Timing {
  std::string suite, contender, input;
  char datatype;
  dim_t m, n;
  int threads;
  double seconds;
};

/// Runs the entries in turn, round after round, so that a noisy spell hits them all. Rounds go on
/// for about `seconds`, and at least `least_rounds`. Returns each entry's least time.
std::vector<Timing> race(const std::string& suite, const std::vector<Entry>& entries, int threads,
                         double seconds, int least_rounds);

/// A copy of A, stored by rows or by columns, on ordinary pages as a user's matrix would be.
class StoredCopy {
 public:
  StoredCopy(FLA_Obj A, bool by_rows);
  operator FLA_Obj() const { return handle_; }

 private:
  std::vector<std::byte> buffer_;
  Matrix handle_;
};

}  // namespace hqrrp::bench
