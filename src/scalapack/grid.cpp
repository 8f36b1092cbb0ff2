#include "scalapack/grid.hpp"

#include <algorithm>
#include <cstring>

#include "engine/scratch.hpp"
#include "scalapack/routines.hpp"

namespace hqrrp::scalapack {
namespace {

constexpr const char* kDefaultTopology = " ";

// A view as BLACS sees it. To move or add complex numbers is to move or add their parts.
template <class T>
struct Message {
  using Part = std::conditional_t<std::is_same_v<T, int>, int, engine::Real<T>>;
  static constexpr Index kParts = std::is_same_v<T, Part> ? 1 : 2;

  explicit Message(const View<T>& A)
      : data(reinterpret_cast<Part*>(A.data)),
        m(kParts * A.m),
        n(A.n),
        stride(kParts * (A.n == 1 ? A.m : A.cs)) {}

  template <class... Routines>
  static constexpr auto pick(Routines... s_d_i) {
    return std::get < std::is_same_v<T, int> ? 2 : sizeof(Part) / 8 > (std::tuple(s_d_i...));
  }

  Part* data;
  int m, n, stride;
};

const char* name_of(Scope scope) {
  return scope == Scope::row ? "Row" : scope == Scope::column ? "Column" : "All";
}

bool is_alone(const Grid& grid, Scope scope) {
  return (scope == Scope::row || grid.rows == 1) && (scope == Scope::column || grid.columns == 1);
}

template <class T>
void sum(const Grid& grid, Scope scope, const View<T>& A, Process into) {
  if (A.empty() || is_alone(grid, scope)) return;
  const Message x(A);
  x.pick(Csgsum2d, Cdgsum2d, Cigsum2d)(grid.context, name_of(scope), kDefaultTopology, x.m, x.n,
                                       x.data, x.stride, into.row, into.column);
}

}  // namespace

Grid::Grid(int blacs_context) : context(blacs_context) {
  Cblacs_gridinfo(context, &rows, &columns, &me.row, &me.column);
}

template <class T>
void Grid::send(const View<T>& A, Process to) const {
  if (A.empty()) return;
  const Message x(A);
  x.pick(Csgesd2d, Cdgesd2d, Cigesd2d)(context, x.m, x.n, x.data, x.stride, to.row, to.column);
}

template <class T>
void Grid::receive(const View<T>& A, Process from) const {
  if (A.empty()) return;
  const Message x(A);
  x.pick(Csgerv2d, Cdgerv2d, Cigerv2d)(context, x.m, x.n, x.data, x.stride, from.row, from.column);
}

template <class T>
void Grid::broadcast(Scope scope, const View<T>& A, Process from) const {
  if (A.empty() || is_alone(*this, scope)) return;
  const Message x(A);
  if (me == from) {
    x.pick(Csgebs2d, Cdgebs2d, Cigebs2d)(context, name_of(scope), kDefaultTopology, x.m, x.n,
                                         x.data, x.stride);
  } else {
    x.pick(Csgebr2d, Cdgebr2d, Cigebr2d)(context, name_of(scope), kDefaultTopology, x.m, x.n,
                                         x.data, x.stride, from.row, from.column);
  }
}

void Grid::announce(Scope scope, const View<int>& numbers, std::span<std::byte> object,
                    Process from) const {
  if (is_alone(*this, scope)) return;
  const engine::Scratch<int> both(numbers.m + engine::ceil_div(object.size(), sizeof(int)));
  if (me == from) {
    std::fill(std::copy_n(numbers.data, numbers.m, both.data), both.end(), 0);
    std::memcpy(both.data + numbers.m, object.data(), object.size());
  }
  broadcast<int>(scope, both, from);
  std::copy_n(both.data, numbers.m, numbers.data);
  std::memcpy(object.data(), both.data + numbers.m, object.size());
}

template <class T>
void Grid::sum_into_row(const View<T>& A, int row) const {
  sum(*this, Scope::column, A, {row, me.column});
}

template <class T>
void Grid::sum_along_row(const View<T>& A) const {
  sum(*this, Scope::row, A, {kEveryRow, me.column});
}

void Grid::keep_largest(Scope scope, const View<double>& magnitudes) const {
  if (magnitudes.empty() || is_alone(*this, scope)) return;
  const Message x(magnitudes);
  constexpr int no_locations = -1;
  constexpr int everyone = -1;
  Cdgamx2d(context, name_of(scope), kDefaultTopology, x.m, x.n, x.data, x.stride, nullptr, nullptr,
           no_locations, everyone, everyone);
}

double Grid::largest(double magnitude) const {
  keep_largest(Scope::all, {&magnitude, 1, 1, 1, 1});
  return magnitude;
}

int Grid::report_bad_argument(std::string_view routine, int info) const {
  const int position = -info;
  pxerbla_(&context, routine.data(), &position, routine.size());
  return info;
}

#define INSTANTIATE(T)                                                 \
  template void Grid::send(const View<T>&, Process) const;             \
  template void Grid::receive(const View<T>&, Process) const;          \
  template void Grid::broadcast(Scope, const View<T>&, Process) const; \
  template void Grid::sum_along_row(const View<T>&) const;             \
  template void Grid::sum_into_row(const View<T>&, int) const;
HQRRP_FOR_EACH_SCALAR(INSTANTIATE)
INSTANTIATE(int)

}  // namespace hqrrp::scalapack
