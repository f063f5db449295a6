/* Hints to the compiler, in the spelling that GCC and Clang share. */
#ifndef TERRACE_BASE_ATTRIBUTES_H
#define TERRACE_BASE_ATTRIBUTES_H

#define MUST_CHECK __attribute__((warn_unused_result))
#define PRINTF_LIKE(format_at, values_at) __attribute__((format(printf, format_at, values_at)))
#define ALWAYS_INLINE inline __attribute__((always_inline))
#define NEVER_INLINE __attribute__((noinline))
#define RARELY(condition) __builtin_expect(!!(condition), 0)
#define UNPREDICTABLY(condition) __builtin_expect_with_probability(!!(condition), 1, 0.5)

/* Hides where a value came from, so that a hot loop is compiled as it is written. */
#define OPAQUE(variable) __asm__("" : "+r"(variable))

#endif
