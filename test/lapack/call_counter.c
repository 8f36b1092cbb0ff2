/* Preloaded ahead of the shim, it counts the calls of ?geqp3 and says who answered them. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <stdio.h>

typedef void Routine(void*, void*, void*, void*, void*, void*, void*, void*, void*, void*);

static long calls;
static Dl_info answered_by;

/* The real routines have one argument fewer, and ignore the last. */
#define FORWARD(name)                                                                             \
  __attribute__((visibility("default"))) void name(void* a, void* b, void* c, void* d, void* e,   \
                                                   void* f, void* g, void* h, void* i, void* j) { \
    static void* next;                                                                            \
    if (next == NULL) dladdr(next = dlsym(RTLD_NEXT, #name), &answered_by);                       \
    ++calls;                                                                                      \
    ((Routine*)next)(a, b, c, d, e, f, g, h, i, j);                                               \
  }

FORWARD(sgeqp3_)
FORWARD(dgeqp3_)
FORWARD(cgeqp3_)
FORWARD(zgeqp3_)

__attribute__((destructor)) static void report(void) {
  if (calls > 0) printf("%ld calls answered by %s\n", calls, answered_by.dli_fname);
}
