/* What all unit tests share. */
#ifndef DRIFT_TESTS_CASES_H
#define DRIFT_TESTS_CASES_H

#include "base/base.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdint.h>

#include <cmocka.h>

#define TEST(name) static void name(void **state __attribute__((unused)))
#define assert_near(found, wanted, allowed) check_near((found) - (wanted), (allowed), __FILE__, __LINE__)
#define assert_ok(call) assert_int_equal((call), DRIFT_OK)

void check_near(cplx difference, double allowed, const char *file, int line);
/* From a fixed seed. */
double uniform(double low, double high);
double log_uniform(double low, double high);

#endif
