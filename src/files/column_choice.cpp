#include "files/column_choice.hpp"

#include <map>
#include <utility>

#include "files/number.hpp"
#include "files/table_cells.hpp"
#include "files/usage_error.hpp"

namespace hqrrp::cli {
namespace {

constexpr std::size_t kMostListed = 20;

std::string numbered(std::size_t j) { return "column " + std::to_string(j + 1); }

std::vector<std::string> told_apart(std::vector<std::string> names) {
  // A new name may equal yet another header.
  for (bool changed = true; std::exchange(changed, false);) {
    std::map<std::string, std::size_t> counts;
    for (std::size_t j = 0; j < names.size(); ++j) {
      ++counts[names[j].empty() ? numbered(j) : names[j]];
    }
    for (std::size_t j = 0; j < names.size(); ++j) {
      if (names[j].empty() || counts[names[j]] == 1) continue;
      names[j] += " (" + numbered(j) + ")";
      changed = true;
    }
  }
  return names;
}

// Such as 3-7.
std::optional<std::pair<std::size_t, std::size_t>> parse_range(std::string_view text) {
  const std::size_t dash = text.find('-');
  if (dash == std::string_view::npos) return std::nullopt;
  const auto first = parse_count(text.substr(0, dash));
  const auto last = parse_count(text.substr(dash + 1));
  if (!first || !last || *first > *last) return std::nullopt;
  return std::pair{*first, *last};
}

}  // namespace

ColumnChoice::ColumnChoice(std::vector<std::string> headers, std::size_t width, Source& source)
    : source_(source),
      headers_(std::move(headers)),
      names_(told_apart(headers_)),
      wishes_(width, source.options.use ? Wish::kLeftOut : Wish::kIfUsable) {
  const ReadOptions& options = source.options;
  if (options.use) mark("--use", *options.use, Wish::kDemanded, Wish::kIfUsable);
  if (options.target) {
    target_ = find("--target", *options.target);
    wishes_[*target_] = Wish::kDemanded;
  }
  if (options.omit) mark("--omit", *options.omit, Wish::kLeftOut, Wish::kLeftOut);
  if (target_ && !uses(*target_)) throw UsageError("--omit leaves out the target");
  if (width > 0 && count() == 0) throw UsageError("--omit leaves no column");
}

std::size_t ColumnChoice::count() const {
  return wishes_.size() - std::ranges::count(wishes_, Wish::kLeftOut);
}

std::string ColumnChoice::describe(std::size_t j) const {
  return describe_column(j + 1, headers_.empty() ? "" : headers_[j]);
}

void ColumnChoice::leave_out(std::size_t j, const std::string& reason) {
  if (demands(j)) {
    throw UsageError(std::string(j == target_ ? "--target: " : "--use: ") + describe(j) +
                     " is not a column of numbers: " + reason);
  }
  wishes_[j] = Wish::kLeftOut;
  if (++unusable_ <= kMostListed) {
    source_.notices.push_back(describe(j) + " is left out: " + reason);
  }
}

void ColumnChoice::record_in(MatrixData& data) const {
  data.cols = 0;
  for (std::size_t j = 0; j < wishes_.size(); ++j) {
    if (!uses(j)) {
      data.omitted_columns.push_back({j + 1, names_.empty() ? "" : names_[j]});
      continue;
    }
    if (j == target_) data.target = data.cols;
    if (!names_.empty()) data.column_names.push_back(names_[j]);
    ++data.cols;
  }
  if (unusable_ > kMostListed) {
    source_.notices.push_back(std::to_string(unusable_) + " columns are left out in all");
  }
}

// Exactly, or else in any letter case.
std::vector<std::size_t> ColumnChoice::named(const std::string& name) const {
  std::vector<std::size_t> exact;
  std::vector<std::size_t> loose;
  const std::string lower = lower_case(name);
  for (std::size_t j = 0; j < names_.size() && !name.empty(); ++j) {
    if (names_[j] == name || headers_[j] == name) exact.push_back(j);
    if (lower_case(names_[j]) == lower || lower_case(headers_[j]) == lower) loose.push_back(j);
  }
  return exact.empty() ? loose : exact;
}

std::size_t ColumnChoice::find(const std::string& option, const std::string& name) const {
  const std::vector<std::size_t> matches = named(name);
  const std::string subject = option + " '" + name + "' names ";
  if (matches.size() > 1) {
    throw UsageError(subject + "both " + numbered(matches[0]) + " and " + numbered(matches[1]) +
                     "; give the number of the one you mean");
  }
  if (matches.size() == 1) return matches[0];
  std::string_view digits = name;
  take_prefix(digits, "column ");
  const std::size_t number = parse_count(digits).value_or(0);
  if (number < 1 || number > wishes_.size()) {
    throw UsageError(subject + "no column; " + advice_on_names());
  }
  return number - 1;
}

void ColumnChoice::mark(const std::string& option, const std::string& list, Wish singly,
                        Wish in_range) {
  std::vector<std::string> items;
  if (named(list).empty()) {
    Records records(list, 1, ',');
    for (Record record; records.next(record);) {
      for (const Cell& cell : record.cells) items.push_back(name_in(cell));
    }
  }
  if (items.empty()) items = {list};
  for (const std::string& item : items) {
    const auto range = named(item).empty() ? parse_range(item) : std::nullopt;
    if (range && range->first >= 1 && range->second <= wishes_.size()) {
      for (std::size_t j = range->first - 1; j < range->second; ++j) wishes_[j] = in_range;
    } else {
      wishes_[find(option, item)] = singly;
    }
  }
}

std::string ColumnChoice::advice_on_names() const {
  if (names_.empty()) {
    return "the file has no header, so give a number from 1 to " + std::to_string(wishes_.size());
  }
  std::string advice = "the columns are ";
  for (std::size_t j = 0; j < std::min(kMostListed, names_.size()); ++j) {
    advice += (j == 0 ? "'" : ", '") + (names_[j].empty() ? numbered(j) : names_[j]) + "'";
  }
  return advice + (names_.size() > kMostListed ? ", ..." : "");
}

}  // namespace hqrrp::cli
