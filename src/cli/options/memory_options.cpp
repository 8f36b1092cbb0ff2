#include "cli/options/memory_options.hpp"

#include <malloc.h>

#include <cstdlib>
#include <system_error>

#include "cli/options/input_options.hpp"
#include "files/memory_size.hpp"
#include "out_of_core/process_budget.hpp"

namespace hqrrp::cli {
namespace {

// The program's code and stacks, and the buffers of its files.
constexpr std::size_t kProgramBytes = std::size_t{16} << 20;

// A small budget could not hold the program, which then comes partly on top of it.
std::size_t library_share(std::size_t memory) {
  return memory - std::min(kProgramBytes, memory / 4);
}
std::size_t memory_with_share(std::size_t share) {
  return share + std::min(kProgramBytes, share / 3 + 1);
}

std::string usual_scratch_folder() {
  const char* folder = std::getenv("TMPDIR");
  return folder != nullptr && *folder != '\0' ? folder : "/var/tmp";
}

// By default glibc keeps freed blocks of up to 32 MB, and maps 64 MB for each thread.
void keep_malloc_lean() {
#ifdef __GLIBC__
  mallopt(M_MMAP_THRESHOLD, 1 << 20);
  mallopt(M_ARENA_MAX, 1);
#endif
}

}  // namespace

Budgeted::Budgeted(std::size_t memory, std::string scratch_folder)
    : memory_(memory), scratch_folder_(std::move(scratch_folder)) {}

InputMatrix Budgeted::open(const std::string& path, const ReadOptions& options) {
  refuse_with_memory(options.drop_incomplete, "--drop-incomplete");
  return inputs_.emplace_back(path, options);
}

OutOfCoreQR Budgeted::factor(const BlockSource& A, const Options& options, Progress& progress,
                             dim_t right_hand_sides) const {
  const std::size_t least = OutOfCoreQR::least_memory(A, options, right_hand_sides);
  const std::size_t share = std::min(library_share(memory_), room_for_budget());
  if (share < least) {
    const bool asks_more =
        options.strong != 0 || options.preset != FLA_HQRRP_TUNED || options.crossover >= 0;
    const std::string cause =
        library_share(memory_) < least
            ? "--memory " + size_text(memory_) +
                  " is too small for this problem, which needs --memory " +
                  size_text(memory_with_share(least)) + " or more"
            : "this process's limit on memory leaves too little for this problem: raise the limit";
    throw std::runtime_error(
        cause + (asks_more ? "; --strong and --algorithm can add much to what it needs" : ""));
  }
  // Under ulimit -v, threads would find no room once the budget is mapped.
  engine::secure_threads(engine::allowed_threads(options.threads));
  const auto show = [&progress, shown = std::string()](const char* phase, double done) mutable {
    if (shown != phase) progress.phase(shown = phase);
    progress.done(done);
  };
  return {A, {share, scratch_folder_, show}, options};
}

void Budgeted::count(const OutOfCoreQR& qr) {
  traffic_.scratch_read += qr.traffic().scratch_read;
  traffic_.scratch_written += qr.traffic().scratch_written;
}

std::size_t Budgeted::buffer_bytes() const { return std::min(memory_ / 4, std::size_t{8} << 20); }

void Budgeted::describe(Report& report, const PendingFiles& written) const {
  dim_t input_read = 0, matrix_bytes = 0;
  for (const InputMatrix& input : inputs_) {
    for (const std::string& notice : input.notices()) print_notice(notice);
    input_read += input.bytes_read();
    matrix_bytes += input.data().rows * input.data().cols * input.data().element_size();
  }
  const dim_t scratch_read = traffic_.scratch_read + written.bytes_spooled();
  const dim_t scratch_written = traffic_.scratch_written + written.bytes_spooled();
  report.field("memory", memory_);
  report.field("matrix_bytes", matrix_bytes);
  report.field("bytes_read", input_read + scratch_read);
  report.field("bytes_written", scratch_written + written.bytes_written());
  report.field("scratch_bytes_read", scratch_read);
  report.field("scratch_bytes_written", scratch_written);
  report.line("memory", size_text(memory_) + ", for " + size_text(matrix_bytes) + " of data");
  report.line("read",
              size_text(input_read) + " of input, " + size_text(scratch_read) + " of scratch");
  report.line("written", size_text(written.bytes_written()) + " of output, " +
                             size_text(scratch_written) + " of scratch");
}

void MemoryOptions::add_options(Command& command) {
  command.option("--memory", memory_, "work on a .npy file within this much, such as 240M or 1.5G")
      .value_name("SIZE");
  command.option("--scratch", scratch_, "for what does not fit in --memory [TMPDIR, or /var/tmp]")
      .value_name("DIR");
}

int MemoryOptions::run(const std::function<int(Budgeted*)>& command) const {
  std::optional<Budgeted> budgeted;
  if (memory_) {
    const std::optional<std::size_t> bytes = parse_size(*memory_);
    if (!bytes) throw UsageError("--memory takes a size such as 240M or 1.5G");
    keep_malloc_lean();
    budgeted.emplace(*bytes, scratch_.value_or(usual_scratch_folder()));
    // Now, rather than when the long work is done.
    const OutputFile trial(OutputFile::ScratchIn{budgeted->scratch_folder()});
  } else if (scratch_) {
    throw UsageError("--scratch needs --memory");
  }
  const std::string advice =
      memory_ ? "; try a smaller --memory" : "; --memory SIZE works on a .npy file of any size";
  try {
    return command(budgeted ? &*budgeted : nullptr);
  } catch (const TooLarge& error) {
    if (memory_) throw;
    throw TooLarge(error, advice);
  } catch (const std::system_error& error) {
    if (!memory_) throw;
    throw FileError("--scratch", error.what());
  } catch (const std::bad_alloc&) {
    throw std::runtime_error("out of memory" + advice);
  } catch (const Error& error) {
    if (error.code() != FLA_HQRRP_OUT_OF_MEMORY) throw;
    throw std::runtime_error(error.what() + advice);
  }
}

void refuse_with_memory(bool given, const std::string& option) {
  if (given) throw UsageError(option + " does not work with --memory");
}

}  // namespace hqrrp::cli
