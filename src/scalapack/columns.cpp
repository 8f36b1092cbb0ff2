#include "scalapack/columns.hpp"

#include "engine/elementwise.hpp"

namespace hqrrp::scalapack {

template <class T>
void copy_columns(const Distributed<T>& A, const View<int>& from, const Distributed<T>& B,
                  const View<int>& to) {
  const Grid& grid = A.grid;
  const int me = grid.me.column;
  const engine::Scratch<T> parcel(A.rows.held(), from.m);
  const auto source = [&](Index j) { return A.local().col(A.columns.local(from[j])); };
  const auto target = [&](Index j) { return B.local().col(B.columns.local(to[j])); };
  const engine::Scratch<int> senders(from.m), receivers(from.m);
  for (Index j = 0; j < from.m; ++j) {
    senders[j] = A.columns.owner(from[j]);
    receivers[j] = B.columns.owner(to[j]);
  }
  const auto for_each_between = [&](int sender, int receiver, const auto& visit) {
    Index count = 0;
    for (Index j = 0; j < from.m; ++j) {
      if (senders[j] == sender && receivers[j] == receiver) visit(j, count++);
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

Exchange::Exchange(const View<int>& chosen)
    : chosen_(chosen), displaced_(chosen.m), places_(chosen.m) {
  const int* const end = chosen.data + chosen.m;
  for (int j = 0, places = 0; j < chosen.m; ++j) {
    if (std::find<const int*>(chosen.data, end, j) == end) displaced_[count_++] = j;
    if (chosen[j] >= chosen.m) places_[places++] = chosen[j];
  }
}

template <class T>
void Exchange::make_room(const Grid& grid, const Axis& columns, const View<T>& X,
                         const View<T>& front) const {
  const auto copy = [](const View<T>& from, const View<T>& to) {
    for (Index i = 0; i < to.m; ++i) to(i, 0) = from(i, 0);
  };
  const Index b = chosen_.m;
  const engine::Scratch<T> storage(X.m * (b + count_));
  const View<T> moving{storage.data, X.m, b + count_, 1, X.m};
  std::fill(storage.begin(), storage.end(), T(0));
  for (Index c = 0; c < moving.n; ++c) {
    const Index j = c < b ? chosen_[c] : displaced_[c - b];
    if (columns.holds(j)) copy(X.col(columns.local(j)), moving.col(c));
  }
  grid.sum_along_row(moving);
  for (Index c = 0; c < b; ++c) copy(moving.col(c), front.col(c));
  for (Index c = 0; c < count_; ++c) {
    if (columns.holds(places_[c])) copy(moving.col(b + c), X.col(columns.local(places_[c])));
  }
}

#define INSTANTIATE(T)                                                                       \
  template void copy_columns(const Distributed<T>&, const View<int>&, const Distributed<T>&, \
                             const View<int>&);                                              \
  template void Exchange::make_room(const Grid&, const Axis&, const View<T>&, const View<T>&) const;
HQRRP_FOR_EACH_SCALAR(INSTANTIATE)
template void Exchange::make_room(const Grid&, const Axis&, const View<int>&,
                                  const View<int>&) const;

}  // namespace hqrrp::scalapack
