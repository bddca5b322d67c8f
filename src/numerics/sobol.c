#include "numerics/sobol.h"

#define BITS 32
#define LEVELS 5 /* of Owen's tree of digits, whose 31 choices one hash can make */

/* The mixing function of Steele, Lea and Flood's SplitMix, with Stafford's constants. */
static uint64_t mix(uint64_t x) {
    x = (x ^ x >> 30) * UINT64_C(0xbf58476d1ce4e5b9);
    x = (x ^ x >> 27) * UINT64_C(0x94d049bb133111eb);
    return x ^ x >> 31;
}

/* The first axis is van der Corput's. The others have the polynomials x + 1 and x^2 + x + 1. */
static uint32_t plain_digits(uint32_t index, int axis) {
    uint32_t digits = 0, direction = UINT32_C(1) << (BITS - 1), before = 0;
    for (; index; index >>= 1) {
        uint32_t next = axis == 0              ? direction >> 1
                        : axis == 1 || !before ? direction ^ direction >> 1
                                               : direction ^ before ^ before >> 2;
        if (index & 1) digits ^= direction;
        before = direction;
        direction = next;
    }
    return digits;
}

/* Each digit is flipped or not, by a choice that depends on all the digits before it. */
static uint32_t scramble(uint32_t digits, uint64_t key) {
    uint64_t so_far = 1, choices = 0; /* a leading 1 keeps the lengths apart */
    uint32_t flips = 0, node = 1;
    for (int place = 0; place < BITS; place++) {
        if (place % LEVELS == 0) {
            choices = mix(key ^ mix(so_far));
            node = 1;
        }
        uint32_t digit = digits >> (BITS - 1 - place) & 1;
        flips = flips << 1 | (uint32_t)(choices >> node & 1);
        node = node << 1 | digit;
        so_far = so_far << 1 | digit;
    }
    return digits ^ flips;
}

void sobol_point(uint32_t index, uint32_t seed, int dimensions, double *u) {
    for (int axis = 0; axis < dimensions; axis++)
        u[axis] = (scramble(plain_digits(index, axis), mix(3 * (uint64_t)seed + (uint64_t)axis + 1)) + 0.5) *
                  0x1p-32;
}
