#include "maths.h"

#define QUIET_NAN_BITS 0x7FF8000000000000u
#define HIDDEN_BIT 0x0010000000000000u
#define MAX_ANGLE_RAD 1e15

/* pi/2 in three parts. The first two have 27 bits, so their products with a count of up to 2^26
 * quarter turns are exact (Cody and Waite). */
#define QUARTER_TURN_HIGH 0x1.921fb54p+0
#define QUARTER_TURN_MIDDLE 0x1.10b461p-30
#define QUARTER_TURN_LOW 0x1.a62633145c06ep-58

double fs_round(double value) {
    /* At 2^52 doubles are one apart, so the addition itself rounds. */
    const double shift = fs_from_bits(fs_to_bits(0x1p52) | (fs_to_bits(value) & FS_SIGN_BIT));
    return fs_is_within(value, 0x1p52) ? (value + shift) - shift : value;
}

static double without_quarter_turns(double angle_rad, double quarter_turns) {
    return ((angle_rad - quarter_turns * QUARTER_TURN_HIGH) - quarter_turns * QUARTER_TURN_MIDDLE) -
           quarter_turns * QUARTER_TURN_LOW;
}

double fs_wrap(double angle_rad) {
    if (fs_is_within(angle_rad, FS_PI)) {
        return angle_rad;
    }
    if (!fs_is_within(angle_rad, MAX_ANGLE_RAD)) {
        return fs_from_bits(QUIET_NAN_BITS);
    }
    return without_quarter_turns(angle_rad, 4.0 * fs_round(angle_rad * (1.0 / FS_TWO_PI)));
}

/* Taylor series. Within an eighth of a turn, the first terms left out are below 1e-17. */
static fs_cos_sin small_sincos(double x) {
    const double x2 = x * x;
    double odd = 1.0 / 355687428096000.0;
    odd = odd * x2 - 1.0 / 1307674368000.0;
    odd = odd * x2 + 1.0 / 6227020800.0;
    odd = odd * x2 - 1.0 / 39916800.0;
    odd = odd * x2 + 1.0 / 362880.0;
    odd = odd * x2 - 1.0 / 5040.0;
    odd = odd * x2 + 1.0 / 120.0;
    odd = odd * x2 - 1.0 / 6.0;
    double even = 1.0 / 20922789888000.0;
    even = even * x2 - 1.0 / 87178291200.0;
    even = even * x2 + 1.0 / 479001600.0;
    even = even * x2 - 1.0 / 3628800.0;
    even = even * x2 + 1.0 / 40320.0;
    even = even * x2 - 1.0 / 720.0;
    even = even * x2 + 1.0 / 24.0;
    even = even * x2 - 0.5;
    return (fs_cos_sin){1.0 + even * x2, x + odd * x2 * x};
}

fs_cos_sin fs_sincos(double angle_rad) {
    if (fs_is_within(angle_rad, 0.25 * FS_PI)) {
        return small_sincos(angle_rad);
    }
    if (!fs_is_within(angle_rad, MAX_ANGLE_RAD)) {
        return (fs_cos_sin){fs_from_bits(QUIET_NAN_BITS), fs_from_bits(QUIET_NAN_BITS)};
    }
    const double quarter_turns = fs_round(angle_rad * (2.0 / FS_PI));
    const fs_cos_sin rest = small_sincos(without_quarter_turns(angle_rad, quarter_turns));
    /* Beside 1.5 * 2^52, an integer's low bits are the double's, whatever its sign. */
    switch (fs_to_bits(quarter_turns + 0x1.8p52) & 3u) {
    case 0u:
        return rest;
    case 1u:
        return (fs_cos_sin){-rest.sin, rest.cos};
    case 2u:
        return (fs_cos_sin){-rest.cos, -rest.sin};
    default:
        return (fs_cos_sin){rest.sin, -rest.cos};
    }
}

/* atan(t) = atan(k/8) + atan(z), with |z| <= 1/16 so that a short Taylor series is exact. */
static double first_octant_atan(double t) {
    static const double ATAN_OF_EIGHTHS[9] = {
        0.0,
        0.12435499454676144,
        0.24497866312686414,
        0.35877067027057225,
        0.4636476090008061,
        0.5585993153435624,
        0.6435011087932844,
        0.7188299996216245,
        0.7853981633974483,
    };
    const int32_t eighths = (int32_t)(8.0 * t + 0.5);
    const double nearest = 0.125 * (double)eighths;
    const double z = eighths == 0 ? t : (t - nearest) / (1.0 + t * nearest);
    const double z2 = z * z;
    double series = 1.0 / 13.0;
    series = series * z2 - 1.0 / 11.0;
    series = series * z2 + 1.0 / 9.0;
    series = series * z2 - 1.0 / 7.0;
    series = series * z2 + 1.0 / 5.0;
    series = series * z2 - 1.0 / 3.0;
    return ATAN_OF_EIGHTHS[eighths] + (z + series * z2 * z);
}

double fs_atan2(double y, double x) {
    if (!fs_is_finite(x) || !fs_is_finite(y)) {
        return fs_from_bits(QUIET_NAN_BITS);
    }
    const double across = fs_abs(y);
    const double along = fs_abs(x);
    if (fs_to_bits(across) == 0u) {
        return x < 0.0 ? FS_PI : 0.0;
    }
    double angle_rad = across <= along ? first_octant_atan(across / along)
                                       : 0.5 * FS_PI - first_octant_atan(along / across);
    if (x < 0.0) {
        angle_rad = FS_PI - angle_rad;
    }
    return y < 0.0 ? -angle_rad : angle_rad;
}

/* Just under 2^53 times the root of v, which is from 1 to 4 and is given times 2^52. */
static uint64_t root_from_below(uint64_t v_q52) {
    /* Newton's method on the root's reciprocal, from a straight line that is within 9% of it. */
    const uint32_t v_q30 = (uint32_t)(v_q52 >> 22);
    uint32_t reciprocal_q31 = 0x88700000u - (uint32_t)((uint64_t)v_q30 * 0x4DD00000u >> 32);
    for (int i = 0; i < 4; i++) {
        const uint32_t root_q30 = (uint32_t)((uint64_t)v_q30 * reciprocal_q31 >> 31);
        const uint32_t one_q30 = (uint32_t)((uint64_t)root_q30 * reciprocal_q31 >> 31);
        reciprocal_q31 = (uint32_t)((uint64_t)reciprocal_q31 * (0xC0000000u - one_q30) >> 31);
    }
    /* Then one step on the root itself, which doubles its 28 good bits. */
    const uint32_t root_q30 = (uint32_t)((uint64_t)v_q30 * reciprocal_q31 >> 31) - 4u;
    const uint32_t lack_q54 = (uint32_t)(((v_q52 << 8) - (uint64_t)root_q30 * root_q30) >> 6);
    return ((uint64_t)root_q30 << 23) + ((uint64_t)lack_q54 * reciprocal_q31 >> 33) - 2u;
}

double fs_software_sqrt(double value) {
    const uint64_t bits = fs_to_bits(value);
    if ((bits & ~FS_SIGN_BIT) == 0u || bits == FS_EXPONENT_BITS) {
        return value;
    }
    if (bits > FS_EXPONENT_BITS) { /* negative, or a NaN */
        return fs_from_bits(QUIET_NAN_BITS);
    }
    int32_t exponent = (int32_t)(bits >> 52);
    uint64_t mantissa = bits & (HIDDEN_BIT - 1u);
    if (exponent != 0) {
        mantissa |= HIDDEN_BIT;
    } else {
        for (exponent = 1; exponent > -52 && mantissa < HIDDEN_BIT; exponent--) {
            mantissa <<= 1;
        }
    }
    const uint32_t twice_biased = (uint32_t)(exponent + 1023);
    const uint64_t v_q52 = mantissa << (twice_biased & 1u);

    /* The root's 53 bits and one more to round with, raised until what its square lacks is too
     * little for another. That is small, so it is exact although both terms overflow. */
    uint64_t root = root_from_below(v_q52);
    uint64_t lack = (v_q52 << 54) - root * root;
    for (int i = 0; i < 8 && lack > 2u * root; i++) {
        lack -= 2u * root + 1u;
        root++;
    }
    /* A root is never exactly half-way, so the extra bit decides alone. */
    const uint64_t rounded = (root + 1u) >> 1;
    return fs_from_bits(((uint64_t)(twice_biased / 2u - 1u) << 52) + rounded);
}
