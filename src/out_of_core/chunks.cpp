// A tall matrix, in one read. Each chunk of rows is factored on its own, with pivoting so that
// light rows keep their digits. The stacked triangles are reduced in the same way, level by level,
// so rounding errors grow only with the logarithm of m. PivotedQR takes the last one, the core.
#include <deque>
#include <numeric>

#include "engine/threads.hpp"
#include "front/scaling.hpp"
#include "out_of_core/factorization.hpp"
#include "out_of_core/reflectors.hpp"
#include "solvers/factors.hpp"
#include "steps/published/operations.hpp"

namespace hqrrp::out_of_core {
namespace {

// Turns a matrix of `rows` rows into one of chunks * cols.
class Level {
 public:
  Level(const Problem& problem, dim_t rows)
      : type_(problem.A.datatype),
        rows_(rows),
        cols_(problem.A.cols),
        chunks_(engine::ceil_div(rows, problem.plan.chunk_rows)),
        height_(engine::ceil_div(rows, chunks_)),
        reflectors_(problem.context, type_, height_ + 1, chunks_ * cols_,
                    2.0 * reduced_rows() * cols_) {}

  dim_t rows() const { return rows_; }
  dim_t reduced_rows() const { return chunks_ * cols_; }
  dim_t height() const { return height_; }

  void factor(const Phase& phase, const BlockSource& A, const BlockSink& triangles,
              std::uint64_t seed) const {
    const Reader reader(A);
    std::array<std::vector<int>, 2> orders{std::vector<int>(cols_), std::vector<int>(cols_)};
    const auto load = [&](dim_t t, const FLA_Obj& buffer) {
      reader.read(begin(t), 0, rows_of(buffer, 0, size(t)));
    };
    const auto use = [&](dim_t t, const FLA_Obj& buffer) {
      const FLA_Obj chunk = rows_of(buffer, 0, size(t));
      std::vector<int>& order = orders[t % 2];
      std::iota(order.begin(), order.end(), 0);
      engine::with_crew([&] {
        factor_at_safe_scale(
            chunk, largest(finite_norms(chunk, "A", begin(t), 0)), Options(), [&](double) {
              return factor_block(chunk, rows_of(buffer, size(t), 1), order, {}, seed + t);
            });
      });
    };
    const auto store = [&](dim_t t, const FLA_Obj& buffer) {
      reflectors_.write(0, t * cols_, rows_of(buffer, 0, size(t) + 1));
      const FLA_Obj R = top_square(buffer);
      keep_upper(R);
      for (dim_t j = 0; j < cols_; ++j) triangles(t * cols_, orders[t % 2][j], column_of(R, j));
    };
    Pipeline{type_, height_ + 1, cols_}.run(phase, chunks_, load, use, store);
  }

  // Gives the sink Q^H or Q times the source's columns from j on, for this level's thin Q.
  void apply(const Phase& phase, Apply apply, const BlockSource& source, dim_t j, dim_t count,
             const BlockSink& sink) const {
    const Reader reader(source);
    const Workspace buffer(type_, height_, count);
    for (dim_t t = 0; t < chunks_; ++t) {
      const FLA_Obj C = rows_of(buffer, 0, size(t)), top = rows_of(buffer, 0, cols_);
      if (apply == Apply::Q) SetToZero(C);
      apply == Apply::Q ? reader.read(t * cols_, j, top) : reader.read(begin(t), j, C);
      const std::vector<double> norms = finite_norms(C, "B", begin(t), j);
      for (dim_t c = 0; c < count; ++c) scale_matrix(safe_scale(C, norms[c]), column_of(C, c));
      StoredReflectors{reflectors_, 0, t * cols_, cols_}.apply(phase.part(t, 1, chunks_), apply, C);
      for (dim_t c = 0; c < count; ++c) scale_matrix(1 / safe_scale(C, norms[c]), column_of(C, c));
      apply == Apply::Q ? sink(begin(t), 0, C) : sink(t * cols_, 0, top);
    }
  }

 private:
  dim_t begin(dim_t t) const { return t * (rows_ / chunks_) + std::min(t, rows_ % chunks_); }
  dim_t size(dim_t t) const { return begin(t + 1) - begin(t); }

  FLA_Datatype type_;
  dim_t rows_, cols_, chunks_, height_;
  ScratchMatrix reflectors_;
};

BlockSink sink_into(const FLA_Obj& A) {
  return
      [A](dim_t i, dim_t j, FLA_Obj block) { Copy(block, block_of(A, i, j, m(block), n(block))); };
}

class ByChunks final : public Factorization {
 public:
  ByChunks(const Phase& phase, Problem given)
      : Factorization(std::move(given)), core_(factored_core(phase)) {
    if (!problem.sets_tolerance()) cut_.tolerance = problem.default_tolerance();
  }

  const Result& result() const override { return core_.result(); }
  std::vector<dim_t> permutation() const override { return core_.permutation(); }
  dim_t rank() const override { return core_.rank(cut_); }

  std::vector<double> diagonal() const override {
    std::vector<double> entries(result().rank);
    with_scalar_of(core_.A(), [&]<class S>() {
      for (dim_t j = 0; j < entries.size(); ++j) entries[j] = std::real(view<S>(core_.A())(j, j));
    });
    return entries;
  }

  std::vector<double> column_norms() const override {
    return distances_from_span(core_.A(), result().rank, 0);
  }

  std::vector<double> distances() const override {
    return distances_from_span(core_.A(), result().rank, rank());
  }

  void write_R(const Phase&, const BlockSink& sink) const override {
    const Matrix R = core_.R();
    const Room room(problem.plan, problem.plan.room);
    sink(0, 0, R);
  }

  void write_Q(const Phase& phase, const std::optional<FLA_Obj>& C,
               const BlockSink& sink) const override {
    const Matrix top = C ? Matrix(datatype(*C), m(core_.A()), n(*C)) : core_.thin_Q();
    if (C) {
      Copy(*C, rows_of(top, 0, m(*C)));
      core_.apply_Q(FLA_LEFT, FLA_NO_TRANSPOSE, top);
    }
    const Room room(problem.plan, problem.plan.room);
    if (levels_.empty()) return sink(0, 0, top);
    const dim_t group = group_for(n(top));
    for (dim_t j = 0; j < n(top); j += group) {
      const dim_t count = std::min(group, n(top) - j);
      through_levels(phase.part(j, count, n(top)), Apply::Q, source_of(top), j, count,
                     [&](dim_t i, dim_t, FLA_Obj block) { sink(i, j, block); });
    }
  }

  Matrix solve(const Phase& phase, const BlockSource& B, Solution solution) const override {
    Matrix X(B.datatype, problem.A.cols, B.cols);
    if (min_m_n(core_.A()) == 0) return X;
    const double bytes = problem.plan.room - 1.0 * m(X) * n(X) * element_size(B.datatype);
    // The core's solver copies its right-hand sides several times.
    const dim_t most = 1 + min_m_n(core_.A()) / 8;
    for (dim_t j = 0; j < B.cols;) {
      Matrix C;
      {
        const Room room(problem.plan, bytes);
        const dim_t count = std::min(B.cols - j, levels_.empty() ? most : group_for(B.cols));
        C = Matrix(B.datatype, m(core_.A()), count);
        if (levels_.empty()) {
          Reader(B).read(0, j, C);
          finite_norms(C, "B", 0, j);
        } else {
          through_levels(phase.part(j, count, B.cols), Apply::adjoint_of_Q, B, j, count,
                         sink_into(C));
        }
      }
      for (dim_t c = 0; c < n(C); c += most) {
        const FLA_Obj part = columns_of(C, c, std::min(most, n(C) - c));
        Copy(FLA_Obj(core_.solve(part, solution, cut_)), columns_of(X, j + c, n(part)));
      }
      j += n(C);
    }
    return X;
  }

  void write_interpolation(const Phase&, const BlockSink& sink) const override {
    sink(0, 0, core_.interpolative(cut_).X);
  }

 private:
  PivotedQR factored_core(const Phase& phase) {
    BlockSource source = problem.A;
    std::unique_ptr<ScratchMatrix> stack;
    while (problem.plan.chunk_rows > 0 && source.rows > source.cols) {
      const Level& level = levels_.emplace_back(problem, source.rows);
      auto triangles = std::make_unique<ScratchMatrix>(problem.context, source.datatype,
                                                       level.reduced_rows(), source.cols);
      const Room room(problem.plan, problem.plan.room_to_factor);
      level.factor(part_for(phase, level, Apply::adjoint_of_Q), source, triangles->sink(),
                   problem.options.seed);
      stack = std::move(triangles);
      source = stack->source();
    }
    Matrix core(source.datatype, source.rows, source.cols);
    {
      const Room room(problem.plan, problem.plan.room);
      Reader(source).read(0, 0, core);
    }
    Options options = problem.options;
    options.threads = problem.plan.resources.threads;
    if (options.strong != 0 && !problem.sets_tolerance()) {
      options.relative_tolerance = problem.default_tolerance();
    }
    return PivotedQR(std::move(core), options);
  }

  // A level's work goes with the rows that it removes.
  Phase part_for(const Phase& phase, const Level& level, Apply apply) const {
    const dim_t before = apply == Apply::Q ? level.reduced_rows() : problem.A.rows - level.rows();
    return phase.part(before, level.rows() - level.reduced_rows(), problem.A.rows);
  }

  // Within a Room. A group is no larger than the core, or else than a few of its columns.
  dim_t group_for(dim_t vectors) const {
    dim_t height = 0;
    for (const Level& level : levels_) height = std::max(height, level.height());
    return Room::columns(0.4, problem.A.datatype, height,
                         std::min(vectors, std::max<dim_t>(problem.A.cols, 16)));
  }

  void through_levels(const Phase& phase, Apply apply, BlockSource source, dim_t j, dim_t count,
                      const BlockSink& sink) const {
    std::unique_ptr<ScratchMatrix> between;
    for (std::size_t done = 0; done < levels_.size(); ++done, j = 0) {
      const Level& level = levels_[apply == Apply::Q ? levels_.size() - 1 - done : done];
      const Phase part = part_for(phase, level, apply);
      if (done + 1 == levels_.size()) return level.apply(part, apply, source, j, count, sink);
      auto next = std::make_unique<ScratchMatrix>(
          problem.context, source.datatype, apply == Apply::Q ? level.rows() : level.reduced_rows(),
          count);
      level.apply(part, apply, source, j, count, next->sink());
      between = std::move(next);
      source = between->source();
    }
  }

  std::deque<Level> levels_;
  PivotedQR core_;
  Cut cut_;
};

}  // namespace

std::unique_ptr<Factorization> factor_by_chunks(const Phase& phase, Problem problem) {
  return std::make_unique<ByChunks>(phase, std::move(problem));
}

}  // namespace hqrrp::out_of_core
