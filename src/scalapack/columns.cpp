#include "scalapack/columns.hpp"

#include "engine/elementwise.hpp"
#include "engine/scratch.hpp"

namespace hqrrp::scalapack {

template <class T>
void copy_columns(const Distributed<T>& A, const View<int>& from, const Distributed<T>& B,
                  const View<int>& to) {
  const Grid& grid = A.grid;
  const int me = grid.me.column;
  const engine::Scratch<T> parcel(A.rows.held(), from.m);
  const auto source = [&](Index j) { return A.local().col(A.columns.local(from[j])); };
  const auto target = [&](Index j) { return B.local().col(B.columns.local(to[j])); };
  const auto for_each_between = [&](int sender, int receiver, const auto& visit) {
    Index count = 0;
    for (Index j = 0; j < from.m; ++j) {
      if (A.columns.owner(from[j]) == sender && B.columns.owner(to[j]) == receiver)
        visit(j, count++);
    }
    return count;
  };

  for (int step = 1; step < grid.columns; ++step) {
    const int peer = (me + step) % grid.columns;
    const Index count = for_each_between(
        me, peer, [&](Index j, Index slot) { engine::copy(source(j), parcel.col(slot)); });
    grid.send(parcel.cols(0, count), {grid.me.row, peer});
  }
  for_each_between(me, me, [&](Index j, Index) { engine::copy(source(j), target(j)); });
  for (int step = 1; step < grid.columns; ++step) {
    const int peer = (me - step + grid.columns) % grid.columns;
    const Index count = for_each_between(peer, me, [](Index, Index) {});
    grid.receive(parcel.cols(0, count), {grid.me.row, peer});
    for_each_between(peer, me,
                     [&](Index j, Index slot) { engine::copy(parcel.col(slot), target(j)); });
  }
}

template <class T>
void collect(const Grid& grid, const Axis& columns, const View<T>& share, const View<T>& whole) {
  grid.sum_into_row(share, kLeader.row);
  if (grid.me.row != kLeader.row) return;
  if (grid.me != kLeader) return grid.send(share, kLeader);

  for (int peer = 0; peer < grid.columns; ++peer) {
    const bool is_me = peer == grid.me.column;
    const engine::Scratch<T> parcel(share.m, is_me ? 0 : columns.held_by(peer));
    grid.receive<T>(parcel, {kLeader.row, peer});
    columns.for_each_block_of(peer, [&](Index j, Index own, Index count) {
      engine::copy((is_me ? share : parcel).cols(own, count), whole.cols(j, count));
    });
  }
}

#define INSTANTIATE(T)                                                                       \
  template void copy_columns(const Distributed<T>&, const View<int>&, const Distributed<T>&, \
                             const View<int>&);                                              \
  template void collect(const Grid&, const Axis&, const View<T>&, const View<T>&);
HQRRP_FOR_EACH_SCALAR(INSTANTIATE)

}  // namespace hqrrp::scalapack
