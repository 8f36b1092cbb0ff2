/* FLAME.h, made safe to include before or after any standard header, in C and in C++. */
#ifndef HQRRP_FLAME_H
#define HQRRP_FLAME_H

/* FLAME.h includes <complex.h> inside extern "C", and then takes the name `complex`. */
#ifdef __cplusplus
#include <cmath>
#include <complex>
#else
#include <complex.h>
#endif

#pragma push_macro("complex")
#pragma push_macro("min")
#pragma push_macro("max")
#pragma push_macro("exchange")
#pragma push_macro("signof")
#pragma push_macro("VOID")
#pragma push_macro("PACKAGE_BUGREPORT")
#pragma push_macro("PACKAGE_NAME")
#pragma push_macro("PACKAGE_STRING")
#pragma push_macro("PACKAGE_TARNAME")
#pragma push_macro("PACKAGE_URL")
#pragma push_macro("PACKAGE_VERSION")
#undef PACKAGE_BUGREPORT
#undef PACKAGE_NAME
#undef PACKAGE_STRING
#undef PACKAGE_TARNAME
#undef PACKAGE_URL
#undef PACKAGE_VERSION

#include <stddef.h>
#pragma push_macro("NULL")

#include <FLAME.h>

#pragma pop_macro("NULL")
#pragma pop_macro("PACKAGE_VERSION")
#pragma pop_macro("PACKAGE_URL")
#pragma pop_macro("PACKAGE_TARNAME")
#pragma pop_macro("PACKAGE_STRING")
#pragma pop_macro("PACKAGE_NAME")
#pragma pop_macro("PACKAGE_BUGREPORT")
#pragma pop_macro("VOID")
#pragma pop_macro("signof")
#pragma pop_macro("exchange")
#pragma pop_macro("max")
#pragma pop_macro("min")
#pragma pop_macro("complex")

#define HQRRP_API __attribute__((visibility("default")))

#endif
