#include "verify/worksheets.hpp"

#include <hqrrp/error.hpp>
#include <hqrrp/verify.hpp>

namespace hqrrp {

const verification::Traits& verification::traits_of(Worksheet worksheet) {
  static constexpr std::array<Traits, kWorksheets.size()> traits{
      {{"HQR_unb", false, Pivoting::none},
       {"HQR_blk", true, Pivoting::none},
       {"HQRP_unb", false, Pivoting::classical},
       {"HQRP_unb_var3", false, Pivoting::classical, true},
       {"HQRP_blk", true, Pivoting::classical},
       {"HQRP_randomized_blk", true, Pivoting::randomized},
       {"HQRP_windowed_blk", true, Pivoting::classical, false, true}}};
  const auto index = static_cast<std::size_t>(worksheet);
  if (index >= traits.size()) throw Error(FLA_HQRRP_BAD_OPTION, "there is no such worksheet");
  return traits[index];
}

const char* name_of(Worksheet worksheet) { return verification::traits_of(worksheet).name; }

}  // namespace hqrrp
