#include "out_of_core/blocks.hpp"

#include <pthread.h>

#include <exception>

#include "engine/threads.hpp"
#include "front/scaling.hpp"
#include "solvers/rank.hpp"
#include "steps/published/operations.hpp"

namespace hqrrp::out_of_core {
namespace {

// Runs a job on a thread of its own or, if none can start, at the end. std::thread would take a
// large stack and an arena of malloc's, which a limit on the address space may not grant.
class Errand {
 public:
  explicit Errand(engine::FunctionRef<> job) : job_(job) {
    constexpr std::size_t stack_bytes = 2 << 20;
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, stack_bytes);
    running_ = pthread_create(&thread_, &attributes, run, this) == 0;
    pthread_attr_destroy(&attributes);
  }
  ~Errand() {
    if (running_) pthread_join(thread_, nullptr);
  }
  Errand(const Errand&) = delete;
  Errand& operator=(const Errand&) = delete;

  void finish() {
    if (!std::exchange(running_, false)) return job_();
    pthread_join(thread_, nullptr);
    if (failure_) std::rethrow_exception(failure_);
  }

 private:
  static void* run(void* errand) {
    auto& self = *static_cast<Errand*>(errand);
    try {
      self.job_();
    } catch (...) {
      self.failure_ = std::current_exception();
    }
    return nullptr;
  }

  engine::FunctionRef<> job_;
  pthread_t thread_{};
  bool running_;
  std::exception_ptr failure_;
};

// A smaller block moves in less time than a thread takes to start.
constexpr std::size_t kLeastOverlappedBytes = 64 << 10;

constexpr auto kNothing = [](dim_t, const FLA_Obj&) {};

// It stays in cache, and is too small for Copy to start threads. A source by columns takes it
// too, so that both orders get the same blocks, and the same results.
dim_t staging_entries(FLA_Datatype type, double room) {
  return static_cast<dim_t>(std::clamp(room / 32, 1024.0, 512.0 * 1024)) / element_size(type);
}

}  // namespace

void keep_upper(const FLA_Obj& columns, dim_t first) {
  if (first >= m(columns)) return;
  with_scalar_of(columns,
                 [&]<class S>() { engine::keep_upper(view<S>(columns).rows_from(first)); });
}

void scale_by(Wide factor, const FLA_Obj& A) {
  if (factor > 1e-30L && factor < 1e30L) return scale_matrix(static_cast<double>(factor), A);
  scale_entries(A, [=](Index, Index) { return factor; });
}

std::vector<double> finite_norms(const FLA_Obj& block, const char* name, dim_t i, dim_t j) {
  std::vector<double> norms = norms_of_columns(block);
  const dim_t c =
      std::ranges::find_if(norms, [](double x) { return !std::isfinite(x); }) - norms.begin();
  if (c == norms.size()) return norms;
  const Checks check("OutOfCoreQR");
  with_scalar_of(block, [&]<class S>() {
    for (dim_t r = 0; r < m(block); ++r) {
      const S x = view<S>(block)(r, c);
      if (std::isfinite(std::real(x)) && std::isfinite(std::imag(x))) continue;
      check.fail(FLA_HQRRP_NOT_FINITE, std::string(name) + "(" + std::to_string(i + r) + ", " +
                                           std::to_string(j + c) + ") is NaN or infinite");
    }
  });
  check.fail(FLA_HQRRP_OVERFLOW, "the norm of a column of " + std::string(name) + " overflows");
}

BlockSource source_of(const FLA_Obj& A) {
  return {datatype(A), m(A), n(A), false, [A](dim_t i, dim_t j, FLA_Obj block) {
            Copy(block_of(A, i, j, m(block), n(block)), block);
          }};
}

Reader::Reader(const BlockSource& source, double room)
    : source_(source),
      capacity_(staging_entries(source.datatype, room)),
      staging_(capacity_ * element_size(source.datatype)) {}

template <class Column>
void Reader::read_columns(dim_t i, const Column& column, const FLA_Obj& block) const {
  if (min_m_n(block) == 0) return;
  const auto end_of_run = [&](dim_t c, dim_t limit, dim_t most_step, dim_t most_span) {
    dim_t end = c + 1;
    while (end < limit && column(end) - column(end - 1) - 1 < most_step &&
           column(end) - column(c) < most_span) {
      ++end;
    }
    return end;
  };
  // Within a row, a short gap is cheaper to read than to skip.
  constexpr dim_t most_gap = 256, least_rows = 16;
  for (dim_t c = 0, end = 0; c < n(block); c = end) {
    if (!source_.by_rows) {
      end = end_of_run(c, n(block), 1, n(block));
      source_.read(i, column(c), columns_of(block, c, end - c));
      continue;
    }
    end = end_of_run(c, n(block), most_gap, capacity_ / least_rows);
    const dim_t span = column(end - 1) - column(c) + 1;
    for (dim_t r = 0; r < m(block); r += capacity_ / span) {
      FLA_Base_obj base;
      const FLA_Obj piece = attach(base, source_.datatype, std::min(capacity_ / span, m(block) - r),
                                   span, staging_.data(), span, 1);
      source_.read(i + r, column(c), piece);
      for (dim_t from = c, to = 0; from < end; from = to) {
        to = end_of_run(from, end, 1, span);
        Copy(columns_of(piece, column(from) - column(c), to - from),
             block_of(block, r, from, m(piece), to - from));
      }
    }
  }
}

void Reader::read(dim_t i, dim_t j, const FLA_Obj& block) const {
  read_columns(
      i, [=](dim_t c) { return j + c; }, block);
}

void Reader::gather(dim_t i, std::span<const int> columns, const FLA_Obj& block) const {
  read_columns(
      i, [=](dim_t c) { return static_cast<dim_t>(columns[c]); }, block);
}

void Pipeline::run(const Phase& phase, dim_t count, Stage load, Stage use, Stage store) const {
  if (count == 0) return;
  const Workspace even(type, rows, cols, storage), odd(type, rows, count > 1 ? cols : 0, storage);
  const auto buffer = [&](dim_t t) -> const FLA_Obj& { return t % 2 == 0 ? even : odd; };
  const bool overlaps = count > 1 && rows * cols * element_size(type) >= kLeastOverlappedBytes;
  load(0, buffer(0));
  for (dim_t t = 0; t < count; ++t) {
    phase.report(1.0 * t / count);
    const auto exchange = [&] {
      if (t > 0) store(t - 1, buffer(t - 1));
      if (t + 1 < count) load(t + 1, buffer(t + 1));
    };
    std::optional<Errand> errand;
    if (overlaps) errand.emplace(exchange);
    use(t, buffer(t));
    errand ? errand->finish() : exchange();
  }
  store(count - 1, buffer(count - 1));
}

void Pipeline::run(const Phase& phase, dim_t count, Stage load, Stage use) const {
  run(phase, count, load, use, kNothing);
}

void for_each_tile(const Phase& phase, FLA_Datatype type, dim_t rows, dim_t cols, dim_t width,
                   Stage load, Stage use, Stage store) {
  if (cols == 0) return;
  const dim_t count = engine::ceil_div(cols, width);
  width = engine::ceil_div(cols, count);
  const auto on_tile = [&](Stage stage) {
    return [=](dim_t t, const FLA_Obj& buffer) {
      stage(t * width, columns_of(buffer, 0, std::min(width, cols - t * width)));
    };
  };
  Pipeline{type, rows, width}.run(phase, count, on_tile(load), on_tile(use), on_tile(store));
}

void for_each_tile(const Phase& phase, FLA_Datatype type, dim_t rows, dim_t cols, dim_t width,
                   Stage load, Stage use) {
  for_each_tile(phase, type, rows, cols, width, load, use, kNothing);
}

void multiply(const Phase& phase, const BlockSource& A, const BlockSource& V,
              const BlockSink& sink) {
  const double bytes = std::min(Room::free() / 8, 16e6);
  const auto fitting = [&](dim_t across, dim_t most) {
    const double length = bytes / (std::max<dim_t>(across, V.cols + 16) * element_size(A.datatype));
    return std::clamp<dim_t>(static_cast<dim_t>(length), 1, most);
  };
  const dim_t height = fitting(A.by_rows ? fitting(0, A.cols) : 0, A.rows);
  const dim_t width = fitting(A.by_rows ? 0 : height, A.cols);
  const dim_t across = engine::ceil_div(A.cols, width);
  const Workspace sums(A.datatype, height, V.cols), factors(A.datatype, width, V.cols);
  const auto place = [&](dim_t t, const FLA_Obj& buffer) {
    const dim_t i = t / across * height, j = t % across * width;
    return std::tuple(
        i, j, block_of(buffer, 0, 0, std::min(height, A.rows - i), std::min(width, A.cols - j)));
  };
  Pipeline{A.datatype, height, width, A.by_rows ? Storage::by_rows : Storage::by_columns}.run(
      phase, engine::ceil_div(A.rows, height) * across,
      [&](dim_t t, const FLA_Obj& buffer) { std::apply(A.read, place(t, buffer)); },
      [&](dim_t t, const FLA_Obj& buffer) {
        const auto [i, j, tile] = place(t, buffer);
        const FLA_Obj V_j = rows_of(factors, 0, n(tile)), sum = rows_of(sums, 0, m(tile));
        if (t == 0 || across > 1) V.read(j, 0, V_j);
        engine::with_crew([&, A_ij = tile, first = j == 0] { Gemm(1, A_ij, V_j, !first, sum); });
        if (j + n(tile) == A.cols) sink(i, 0, sum);
      });
}

}  // namespace hqrrp::out_of_core
