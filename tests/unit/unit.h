/* cmocka, after the headers that it needs. */
#pragma once

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

/* Include this last: cmocka has a `fail` of its own. */
#undef fail
#include <cmocka.h>
