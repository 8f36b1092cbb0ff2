#include "files/encoding.hpp"

#include <iconv.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdint>
#include <memory>
#include <utility>

#include "files/utf8.hpp"

namespace hqrrp::cli {
namespace {

using namespace std::string_view_literals;

constexpr std::string_view kUtf8Mark = "\xEF\xBB\xBF";
constexpr std::string_view kUsualCodePage = "Windows-1252";

struct Signature {
  std::string_view start;
  std::string_view meaning;
};

// UTF-32LE comes before UTF-16LE, whose mark begins the same way.
constexpr std::array<Signature, 5> kByteOrderMarks = {{{kUtf8Mark, "UTF-8"},
                                                       {"\xFF\xFE\0\0"sv, "UTF-32LE"},
                                                       {"\0\0\xFE\xFF"sv, "UTF-32BE"},
                                                       {"\xFF\xFE", "UTF-16LE"},
                                                       {"\xFE\xFF", "UTF-16BE"}}};

constexpr std::array<Signature, 7> kOtherFormats = {{
    {"PK\x03\x04", "a zip archive (.xlsx, .ods, .npz); save one matrix as CSV or .npy"},
    {"\xD0\xCF\x11\xE0", "an Excel workbook; save the sheet as CSV"},
    {"MATLAB 5.0 MAT", "a MATLAB file; save the matrix as CSV"},
    {"\x89HDF", "an HDF5 file; save the matrix as .npy"},
    {"BZh9", "compressed with bzip2; unpack it first"},
    {"\xFD\x37zXZ", "compressed with xz; unpack it first"},
    {"\x28\xB5\x2F\xFD", "compressed with zstd; unpack it first"},
}};

void refuse_other_formats(std::string_view bytes, const Source& source) {
  for (const auto& [start, meaning] : kOtherFormats) {
    if (bytes.starts_with(start)) source.fail("the file is " + std::string(meaning));
  }
  constexpr std::size_t kTarMagicAt = 257;
  if (bytes.size() > kTarMagicAt && bytes.substr(kTarMagicAt).starts_with("ustar") &&
      bytes[kTarMagicAt - 1] == '\0') {
    source.fail("the file is a tar archive; unpack it first");
  }
}

// Empty if neither the file nor the user says.
std::string known_encoding(std::string_view bytes, const Source& source) {
  for (const auto& [start, meaning] : kByteOrderMarks) {
    if (bytes.starts_with(start)) return std::string(meaning);
  }
  if (!source.options.encoding.empty()) return source.options.encoding;
  // Digits in UTF-16 have every other byte zero.
  const std::size_t sample = std::min<std::size_t>(bytes.size(), 4096);
  std::array<std::size_t, 2> zeros{};
  for (std::size_t i = 0; i < sample; ++i) zeros[i % 2] += bytes[i] == '\0';
  if (zeros[1] > sample / 4 && zeros[0] <= sample / 16) return "UTF-16LE";
  if (zeros[0] > sample / 4 && zeros[1] <= sample / 16) return "UTF-16BE";
  return "";
}

bool is_ascii(std::string_view text) {
  return std::all_of(text.begin(), text.end(), [](char c) { return (c & 0x80) == 0; });
}

std::size_t line_after(std::string_view text) {
  return 1 + std::count(text.begin(), text.end(), '\n');
}

std::string convert(std::string& bytes, const std::string& encoding, const Source& source) {
  iconv_t converter = iconv_open("UTF-8", encoding.c_str());
  if (reinterpret_cast<std::intptr_t>(converter) == -1) {
    source.fail("unknown encoding " + excerpt(encoding) + "; `iconv -l` lists those of --encoding");
  }
  const std::unique_ptr<void, int (*)(iconv_t)> guard(converter, iconv_close);
  std::string text;
  text.reserve(bytes.size());
  std::string chunk(std::size_t{1} << 16, '\0');
  char* in = bytes.data();
  std::size_t in_left = bytes.size();
  while (in_left > 0) {
    char* out = chunk.data();
    std::size_t out_left = chunk.size();
    // Short pieces: glibc converts again whatever did not fit the output.
    std::size_t piece = std::min(in_left, chunk.size() / 8);
    const std::size_t later = in_left - piece;
    if (encoding == kUsualCodePage && is_ascii({in, piece})) {
      text.append(in, piece);
      in += piece;
      in_left = later;
      continue;
    }
    const int error = iconv(converter, &in, &piece, &out, &out_left) == SIZE_MAX ? errno : 0;
    in_left = piece + later;
    text.append(chunk.data(), out);
    if (error == EINVAL && later == 0) {
      source.fail(line_after(text), "the file is truncated inside a " + encoding + " character");
    }
    if (error == EILSEQ) {
      source.fail(line_after(text),
                  "the text is not valid " + encoding + "; name its encoding with --encoding");
    }
  }
  return text;
}

void refuse_nul(std::string_view text, const Source& source) {
  if (const std::size_t at = text.find('\0'); at != std::string_view::npos) {
    source.fail(line_after(text.substr(0, at)),
                "a NUL byte: the file is damaged, is not text, or needs --encoding");
  }
}

// Classic Mac OS ends lines with CR alone, and DOS ends files with Ctrl-Z.
void modernize_line_ends(std::string& text) {
  if (text.ends_with('\x1A')) text.pop_back();
  for (std::size_t at = text.find('\r'); at != std::string::npos; at = text.find('\r', at)) {
    const std::size_t end = std::min(text.find_first_not_of('\r', at), text.size());
    if (text[end] != '\n') std::fill(&text[at], &text[end], '\n');
    at = end;
  }
}

// Repairs UTF-8 that has stray bytes. False, with the text untouched, if they are most of what is
// not ASCII, as in a code page.
bool replace_stray_bytes(std::string& text) {
  std::string repaired;
  std::size_t strays = 0;
  std::size_t characters = 0;
  for (std::string_view rest = text; !rest.empty();) {
    const std::size_t size = first_character(rest).size;
    strays += size == 0;
    characters += size > 1;
    repaired += size == 0 ? kReplacementCharacter : rest.substr(0, size);
    rest.remove_prefix(std::max<std::size_t>(size, 1));
  }
  if (strays > characters) return false;
  text = std::move(repaired);
  return true;
}

}  // namespace

std::string decode_text(std::string bytes, Source& source) {
  refuse_other_formats(bytes, source);
  std::string encoding = known_encoding(bytes, source);
  if (encoding.empty()) {
    refuse_nul(bytes, source);
    const std::string_view valid(bytes.data(), valid_utf8_size(bytes));
    const std::size_t line = valid.size() < bytes.size() ? line_after(valid) : 0;
    // Without a UTF-8 character before the first bad byte, a code page is the likelier cause.
    const bool maybe_utf8 = line != 0 && !is_ascii(valid);
    if (maybe_utf8 && replace_stray_bytes(bytes)) {
      source.notices.push_back("bytes that are not UTF-8 are replaced, first on line " +
                               std::to_string(line));
    } else if (line != 0) {
      // Digits are the same in every code page, so only names depend on this choice.
      encoding = kUsualCodePage;
      source.notices.emplace_back(
          "not UTF-8, so read as Windows-1252; if names look wrong, give --encoding");
    }
  }
  if (!encoding.empty()) {
    bytes = convert(bytes, encoding, source);
    refuse_nul(bytes, source);
    // iconv lets codes beyond Unicode through.
    if (const std::size_t valid = valid_utf8_size(bytes); valid < bytes.size()) {
      source.fail(line_after(std::string_view(bytes).substr(0, valid)),
                  "the text is not valid Unicode; name its encoding with --encoding");
    }
  }
  std::size_t marks = 0;
  while (std::string_view(bytes).substr(marks).starts_with(kUtf8Mark)) marks += kUtf8Mark.size();
  bytes.erase(0, marks);
  modernize_line_ends(bytes);
  return bytes;
}

}  // namespace hqrrp::cli
