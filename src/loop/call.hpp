// The first line of every variant.
#pragma once

#include <hqrrp/variants.hpp>
#include <optional>

#include "engine/session.hpp"
#include "objects/objects.hpp"

namespace hqrrp {

/// What suffices for any of our own steps on A, with blocks or sketches of `depth` rows.
engine::Resources resources_for(const FLA_Obj& A, dim_t depth, engine::Means means);

/// Checks a variant's arguments. If a user called it, and no other variant, it also checks A's
/// entries and opens the session.
class Call {
 public:
  static Call unblocked(const char* name, const FLA_Obj& A, const FLA_Obj& T,
                        const FLA_Obj* s = nullptr);
  static Call blocked(const char* name, const FLA_Obj& A, const FLA_Obj& T,
                      const FLA_Obj* s = nullptr, const Control* control = nullptr);
  static Call delayed(const char* name, const FLA_Obj& A, const FLA_Obj& T, const FLA_Obj& s,
                      const FLA_Obj& v, const FLA_Obj& W, dim_t r);
  /// v may be left out.
  static Call reading(const char* name, const FLA_Obj& A, const FLA_Obj& U, const FLA_Obj& R,
                      const FLA_Obj& T, const FLA_Obj& s, const FLA_Obj& v, const Control& control,
                      const Stop& stop);

 private:
  Call(const char* name, const FLA_Obj& A, dim_t depth);

  std::optional<engine::Session> session_;
};

}  // namespace hqrrp
