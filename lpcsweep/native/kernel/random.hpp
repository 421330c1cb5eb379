// Random numbers: a stream for each restart, and the order of moves that all restarts share.
#pragma once

#include "../lanes.hpp"

namespace kernel {
using namespace simd;
namespace {

// Steele, Lea and Flood's SplitMix64.
struct SplitMix {
    std::uint64_t state;

    NATIVE_INLINE std::uint64_t next() {
        std::uint64_t z = state += 0x9e3779b97f4a7c15;
        z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9;
        z = (z ^ (z >> 27)) * 0x94d049bb133111eb;
        return z ^ (z >> 31);
    }
};

// Which move a trial makes, and where. Lanes must move alike to share instructions, so every
// restart follows one fixed pseudo-random order; shifts and acceptances are its own.
struct Turn {
    double kind;  // uniform in [0, 1)
    int weight;   // uniform over so many

    NATIVE_INLINE Turn(SplitMix& order, int weights) {
        const std::uint64_t bits = order.next();
        kind = int(bits >> 40) * 0x1p-24;
        weight = (bits & 0xffffffffff) * weights >> 40;
    }
};

// Blackman and Vigna's xoshiro256+, one in each lane.
class Streams {
public:
    void seed(int lane, std::uint64_t seed) {
        SplitMix mixer{seed};
        for (Bits& word : state) word[lane] = mixer.next();
    }

    // Uniform in (0, 1].
    NATIVE_INLINE Real unit() { return 2 - Real(next() >> 12 | bits_of_one); }

    // Uniform in (-1, 1).
    NATIVE_INLINE Real shift() { return centred(next() >> 12); }

    // Two such from one draw, of 32 bits each.
    NATIVE_INLINE void shifts(Real& first, Real& second) {
        const Bits bits = next();
        first = centred(bits >> 12);
        second = centred(bits << 32 >> 12);
    }

private:
    Bits state[4];

    static NATIVE_INLINE Real centred(Bits mantissa) { return Real(mantissa | Bits(splat(2))) - 3; }

    NATIVE_INLINE Bits next() {
        const Bits result = state[0] + state[3], carried = state[1] << 17;
        state[2] ^= state[0];
        state[3] ^= state[1];
        state[1] ^= state[2];
        state[0] ^= state[3];
        state[2] ^= carried;
        state[3] = state[3] << 45 | state[3] >> 19;
        return result;
    }
};

}  // namespace
}  // namespace kernel
