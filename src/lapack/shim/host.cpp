#include "lapack/shim/host.hpp"

#include <dlfcn.h>
#include <link.h>

#include <array>

#include "lapack/settings.hpp"

namespace hqrrp::lapack {
namespace {

// The caller's own libraries come first. Under dlopen, as in Python, no others have a LAPACK.
void* symbol_near(const void* caller, const char* name) {
  void* symbol = nullptr;
  Dl_info unused;
  link_map* object = nullptr;
  if (dladdr1(caller, &unused, reinterpret_cast<void**>(&object), RTLD_DL_LINKMAP) != 0) {
    if (void* library = dlopen(object->l_name, RTLD_LAZY | RTLD_NOLOAD)) {
      symbol = dlsym(library, name);
      dlclose(library);
    }
  }
  if (symbol == nullptr) symbol = dlsym(RTLD_DEFAULT, name);
  dlerror();  // our failures are not the host's to find
  return symbol;
}

// ilaver writes three small integers, and shows their width by how much it overwrites.
bool has_wide_integers(const void* caller) {
  using Ilaver = void(void* major, void* minor, void* patch);
  auto* const ilaver = reinterpret_cast<Ilaver*>(symbol_near(caller, "ilaver_"));
  std::array<std::int32_t, 2> major{-1, -1};
  std::int64_t minor = 0;
  std::int64_t patch = 0;
  if (ilaver != nullptr) ilaver(major.data(), &minor, &patch);
  return major[1] != -1;
}

// A search takes longer than a small factorization.
bool has_wide_integers_remembered(const void* caller) {
  struct Known {
    const void* caller;
    bool wide;
  };
  thread_local std::array<Known, 16> recent{};
  thread_local std::size_t searches = 0;
  for (const Known& known : recent) {
    if (known.caller == caller) return known.wide;
  }
  return (recent[searches++ % recent.size()] = {caller, has_wide_integers(caller)}).wide;
}

thread_local const void* latest_caller = nullptr;

void callers_xerbla(const char* routine, const std::int64_t* position, std::size_t length) {
  auto* const xerbla = reinterpret_cast<Xerbla*>(symbol_near(latest_caller, "xerbla_"));
  if (xerbla != nullptr) xerbla(routine, position, length);
}

}  // namespace

Host host_of(const void* caller) {
  latest_caller = caller;
  const int bits = from_environment<int>("HQRRP_LAPACK_INTEGERS").value_or(0);
  return {bits == 64 || (bits != 32 && has_wide_integers_remembered(caller)), callers_xerbla};
}

}  // namespace hqrrp::lapack
