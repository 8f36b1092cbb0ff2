#include "out_of_core/tournament.hpp"

#include <numeric>

#include "engine/threads.hpp"
#include "out_of_core/reflectors.hpp"
#include "solvers/factors.hpp"
#include "steps/published/sketch.hpp"

namespace hqrrp::out_of_core {
namespace {

constexpr dim_t kOversampling = 8;
constexpr dim_t kMostHeight = 2048;
constexpr int kNonzeros = 4;  // in each column of the sketching matrix
// A smaller pool would spend most of its time on the earlier winners.
constexpr dim_t kLeastPoolPerWinner = 3;

FLA_Datatype single_of(FLA_Datatype type) {
  return type == FLA_FLOAT || type == FLA_DOUBLE ? FLA_FLOAT : FLA_COMPLEX;
}

dim_t capacity(FLA_Datatype type, dim_t height, dim_t entrants, dim_t winners, double bytes) {
  const auto fitting = static_cast<dim_t>(bytes / 2 / column_bytes(single_of(type), height));
  return std::max(std::min({fitting, entrants, 16 * winners + 1024}), 2 * winners);
}

// y := y + signs x
void add_with_signs(const float* signs, const float* x, float* y, dim_t count) {
#pragma omp simd
  for (dim_t i = 0; i < count; ++i) y[i] += signs[i] * x[i];
}

}  // namespace

dim_t Tournament::most_winners(FLA_Datatype type, double bytes) {
  const double side = std::sqrt(bytes / (2 * kLeastPoolPerWinner * element_size(single_of(type))));
  return std::min(static_cast<dim_t>(side), kMostHeight - kOversampling);
}

Tournament::Tournament(FLA_Datatype type, dim_t rows, dim_t entrants, dim_t winners, double bytes,
                       std::uint64_t seed, bool exact)
    : winners_(winners),
      height_(std::min(rows, winners + kOversampling)),
      seed_(seed),
      exact_(exact),
      pool_(single_of(type), height_, capacity(type, height_, entrants, winners, bytes)),
      signs_(2 * (2 * height_ + 256)) {
  // The two parts of a complex entry share a sign.
  const Index parts = single_of(type) == FLA_FLOAT ? 1 : 2;
  for (Index i = 0; i < signs_.m; ++i) signs_[i] = mixed(~seed + i / parts) % 2 == 0 ? 1 : -1;
}

// Each stretch of the column is added several times, with its own signs and cyclic shift.
template <class T>
void Tournament::sketch(const View<T>& column, double norm, dim_t place) const {
  using Z = engine::Single<T>;
  constexpr dim_t parts = engine::is_complex<T> ? 2 : 1;
  const auto narrow = engine::kernels<T>().narrow;
  const Real<T> scale = 1 / std::max<Real<T>>(norm, std::numeric_limits<Real<T>>::min());
  const View<Z> sketched = view<Z>(pool_).col(place);
  if (column.m == sketched.m) return narrow(scale, column.data, sketched.data, column.m);

  engine::fill(Z(0), sketched);
  float* const y = reinterpret_cast<float*>(sketched.data);
  std::array<float, parts * kMostHeight> x;
  for (Index i = 0; i < column.m; i += sketched.m) {
    const dim_t length = std::min(sketched.m, column.m - i);
    narrow(scale, &column(i, 0), reinterpret_cast<Z*>(x.data()), length);
    for (int copy = 0; copy < kNonzeros; ++copy) {
      const std::uint64_t bits = mixed(seed_ + kNonzeros * i + copy);
      const dim_t shift = (bits >> 32) * height_ >> 32, head = std::min(length, height_ - shift);
      const float* signs = signs_.data + parts * ((bits & UINT32_MAX) * (height_ + 256) >> 32);
      add_with_signs(signs, x.data(), y + parts * shift, parts * head);
      add_with_signs(signs + parts * head, x.data() + parts * head, y, parts * (length - head));
    }
  }
}

void Tournament::enter(const FLA_Obj& tile, std::span<const int> columns,
                       std::span<const double> norms, std::span<const double> weights) {
  for (dim_t j = 0, count = 0; j < n(tile); j += count) {
    if (columns_.size() == n(pool_)) play();
    const dim_t place = columns_.size();
    count = std::min(n(pool_) - place, n(tile) - j);
    with_scalar_of(tile, [&]<class S>() {
      engine::parallel_ranges(count, engine::task_count(32.0 * m(tile) * count), 1,
                              [&](Index, engine::Range part) {
                                for (Index c = part.begin; c < part.begin + part.size; ++c) {
                                  sketch(view<S>(tile).col(j + c), norms[j + c], place + c);
                                }
                              });
    });
    columns_.insert(columns_.end(), columns.begin() + j, columns.begin() + j + count);
    weights_.insert(weights_.end(), weights.begin() + j, weights.begin() + j + count);
  }
}

void Tournament::play() {
  const Workspace Y(datatype(pool_), height_, columns_.size());
  const double heaviest = largest(weights_);
  for (dim_t j = 0; j < n(Y); ++j) {
    const double weight = heaviest > 0 ? weights_[j] / heaviest : 0;
    Copy(column_of(pool_, j), column_of(Y, j));
    scale_by(weight > 1e-25 ? weight : 0, column_of(Y, j));
  }
  std::vector<int> places(n(Y));
  std::iota(places.begin(), places.end(), 0);
  factor_block(Y, {}, places, {.rank = winners_}, exact_ ? Pivots() : seed_);

  const dim_t count = std::min(winners_, n(Y));
  std::vector<int> columns(count);
  std::vector<double> weights(count);
  for (dim_t j = 0; j < count; ++j) {
    Copy(column_of(pool_, places[j]), column_of(Y, j));
    columns[j] = columns_[places[j]];
    weights[j] = weights_[places[j]];
  }
  Copy(columns_of(Y, 0, count), columns_of(pool_, 0, count));
  columns_ = std::move(columns);
  weights_ = std::move(weights);
}

std::vector<int> Tournament::winners() {
  if (!columns_.empty()) play();
  return columns_;
}

}  // namespace hqrrp::out_of_core
