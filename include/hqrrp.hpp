// The whole C++ interface. Failures throw hqrrp::Error or std::bad_alloc.
#pragma once

#include <hqrrp.h>

#include <hqrrp/control.hpp>
#include <hqrrp/error.hpp>
#include <hqrrp/factor.hpp>
#include <hqrrp/matrix.hpp>
#include <hqrrp/out_of_core.hpp>
#include <hqrrp/pivoted_qr.hpp>
#include <hqrrp/steps.hpp>
#include <hqrrp/utv.hpp>
#include <hqrrp/variants.hpp>
#include <hqrrp/verify.hpp>
