#include "cli/blocks.hpp"

#include "cli/commands/matrices.hpp"
#include "cli/loaded_matrix.hpp"
#include "engine/elementwise.hpp"
#include "files/npy.hpp"
#include "files/usage_error.hpp"
#include "files/write_matrix.hpp"
#include "objects/objects.hpp"

namespace hqrrp::cli {
namespace {

constexpr std::size_t kPieceBytes = std::size_t{1} << 19;

// Of `length` entries each: at least one, unless `most` is 0.
dim_t lines_within(std::size_t bytes, const BlockSource& A, dim_t length, dim_t most) {
  const dim_t count = bytes / element_size(A.datatype) / std::max<dim_t>(length, 1);
  return std::min(std::max<dim_t>(count, 1), most);
}

}  // namespace

AnyView any_view(const FLA_Obj& A) {
  return with_scalar_of(A, [&]<class S>() -> AnyView { return view<S>(A); });
}

BlockSource transposed(const BlockSource& A) {
  return {A.datatype, A.cols, A.rows, !A.by_rows,
          [read = A.read](dim_t i, dim_t j, FLA_Obj block) { read(j, i, transpose_view(block)); }};
}

Matrix load(const BlockSource& A) {
  Matrix whole(A.datatype, A.rows, A.cols);
  A.read(0, 0, whole);
  return whole;
}

void for_each_piece(const BlockSource& A, bool whole_rows, const BlockSink& sink) {
  const dim_t width = whole_rows ? A.cols : lines_within(kPieceBytes, A, A.rows, A.cols);
  const dim_t height = lines_within(kPieceBytes, A, width, A.rows);
  const Matrix buffer(A.datatype, height, width);
  for (dim_t j = 0; j < A.cols; j += width) {
    for (dim_t i = 0; i < A.rows; i += height) {
      const FLA_Obj piece =
          block_of(buffer, 0, 0, std::min(height, A.rows - i), std::min(width, A.cols - j));
      A.read(i, j, piece);
      sink(i, j, piece);
    }
  }
}

BlockResult transposed(const BlockResult& A) {
  return {A.datatype, A.cols, A.rows, [produce = A.produce](const BlockSink& sink) {
            produce([&](dim_t i, dim_t j, FLA_Obj block) { sink(j, i, transpose_view(block)); });
          }};
}

BlockResult gathered_by_blocks(const BlockSource& A, const std::vector<dim_t>& columns,
                               std::size_t bytes) {
  const dim_t k = columns.size();
  const auto produce = [=](const BlockSink& sink) {
    const Matrix band(A.datatype, lines_within(bytes, A, k, A.rows), k);
    // A file of rows is read once, rather than once for each column.
    const Matrix rows(A.datatype, A.by_rows ? A.cols : 0,
                      lines_within(kPieceBytes, A, A.cols, band.rows()));
    const Matrix whole_rows = transpose_view(rows);
    const dim_t step = A.by_rows ? whole_rows.rows() : band.rows();
    for (dim_t top = 0; top < A.rows && k > 0; top += band.rows()) {
      const dim_t height = std::min(band.rows(), A.rows - top);
      for (dim_t i = 0; i < height; i += step) {
        const dim_t count = std::min(step, height - i);
        if (A.by_rows) A.read(top + i, 0, block_of(whole_rows, 0, 0, count, A.cols));
        for (dim_t c = 0; c < k; ++c) {
          const FLA_Obj to = block_of(band, i, c, count, 1);
          A.by_rows ? copy_widening(block_of(whole_rows, 0, columns[c], count, 1), to)
                    : A.read(top + i, columns[c], to);
        }
      }
      sink(top, 0, block_of(band, 0, 0, height, k));
    }
  };
  return {A.datatype, A.rows, k, produce};
}

struct InputMatrix::State {
  std::optional<LoadedMatrix> loaded;
  // Or else:
  std::optional<Source> source;
  std::optional<StoredBytes> bytes;
  std::optional<NpyArray> array;
  MatrixData description;

  void read_header() { description = array.emplace(*bytes, *source).describe(); }
};

InputMatrix::InputMatrix(MatrixData data) : state_(std::make_shared<State>()) {
  state_->loaded.emplace(std::move(data));
}

InputMatrix::InputMatrix(const std::string& path, const ReadOptions& options)
    : state_(std::make_shared<State>()) {
  if (!is_npy(state_->bytes.emplace(path, state_->source.emplace(path, options)))) {
    throw UsageError(
        (path == "-" ? "standard input" : path) +
        " cannot be read by blocks: --memory needs a .npy file, not gzipped and not a pipe");
  }
  state_->read_header();
}

InputMatrix::InputMatrix(const BlockResult& result, const std::string& scratch_folder)
    : state_(std::make_shared<State>()) {
  OutputFile file(OutputFile::ScratchIn{scratch_folder});
  write_npy(file, result);
  state_->bytes.emplace(file.flushed(), state_->source.emplace(scratch_folder, ReadOptions()));
  state_->read_header();
}

const MatrixData& InputMatrix::data() const {
  return state_->loaded ? state_->loaded->data() : state_->description;
}

FLA_Datatype InputMatrix::datatype() const {
  return std::visit([]<class S>(const std::vector<S>&) { return datatype_of<S>(); }, data().values);
}

std::optional<FLA_Obj> InputMatrix::in_memory() const {
  if (!state_->loaded) return std::nullopt;
  return FLA_Obj(*state_->loaded);
}

BlockSource InputMatrix::source() const {
  return source(0, first_indices(data().cols), datatype());
}

BlockSource InputMatrix::source(dim_t ones, std::vector<dim_t> columns, FLA_Datatype type) const {
  if (state_->array) {
    for (dim_t& column : columns) column = data().file_column(column) - 1;
  }
  const auto list = std::make_shared<const std::vector<dim_t>>(std::move(columns));
  const auto read = [ones, list, state = state_](dim_t i, dim_t j, FLA_Obj block) {
    const dim_t filled = std::min(n(block), ones - std::min(ones, j));
    with_scalar_of(block, [&]<class S>() { engine::fill(S(1), view<S>(block).cols(0, filled)); });
    if (filled == n(block)) return;
    const auto wanted = std::span(*list).subspan(j + filled - ones, n(block) - filled);
    const FLA_Obj rest = block_of(block, 0, filled, m(block), wanted.size());
    if (state->array) return state->array->read(i, wanted, any_view(rest));
    for (dim_t c = 0; c < wanted.size(); ++c) {
      copy_widening(block_of(*state->loaded, i, wanted[c], m(rest), 1),
                    block_of(rest, 0, c, m(rest), 1));
    }
  };
  return {type, data().rows, ones + list->size(), state_->array && state_->array->by_rows(), read};
}

std::uint64_t InputMatrix::bytes_read() const { return state_->bytes->bytes_read(); }

std::vector<std::string> InputMatrix::notices() const {
  return state_->source->printable_notices();
}

void write_npy(OutputFile& file, const BlockResult& A) {
  write_header(file, Format::kNpy, any_view(Shape({A.datatype, A.rows, A.cols, false, {}})), {});
  A.produce([&](dim_t i, dim_t j, FLA_Obj block) {
    write_npy_block(file, A.rows, i, j, any_view(block));
  });
}

}  // namespace hqrrp::cli
