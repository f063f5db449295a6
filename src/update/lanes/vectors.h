/* The vector types, and the functions that plain operators give for every width. The file that includes this one first
 * defines WIDTH, VECTOR_TARGET and the type `flags`, which has a truth for each lane. */
#ifdef __SANITIZE_ADDRESS__ /* Inlined with a check at each access, they would take the compiler minutes. */
#define VECTOR_INLINE VECTOR_TARGET static inline
#else
#define VECTOR_INLINE VECTOR_TARGET static ALWAYS_INLINE
#endif
#define VECTOR_APART VECTOR_TARGET static NEVER_INLINE

typedef uint8_t bytes __attribute__((vector_size(WIDTH), may_alias));
typedef uint16_t words __attribute__((vector_size(WIDTH), may_alias));
typedef uint64_t sums __attribute__((vector_size(WIDTH), may_alias));
typedef uint32_t indices __attribute__((vector_size(WIDTH), may_alias));

VECTOR_INLINE bytes all(int value)
{
    return (bytes){0} + (uint8_t)value;
}

VECTOR_INLINE flags nowhere(void)
{
    return (flags){0};
}

VECTOR_INLINE flags both(flags a, flags b)
{
    return a & b;
}

VECTOR_INLINE flags either(flags a, flags b)
{
    return a | b;
}

VECTOR_INLINE flags unless(flags a, flags b)
{
    return a & ~b;
}

VECTOR_INLINE flags opposite(flags a)
{
    return ~a;
}

/* Both let bits pass between the two bytes of a word. */
VECTOR_INLINE bytes shifted_left(bytes a, int bits)
{
    return (bytes)((words)a << bits);
}

VECTOR_INLINE bytes shifted_right(bytes a, int bits)
{
    return (bytes)((words)a >> bits);
}
