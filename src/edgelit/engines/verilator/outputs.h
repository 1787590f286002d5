// The outputs as they were last seen, kept so that comparing all of them is quick.
#pragma once

#include <cstddef>
#include <cstdint>
#include <cstring>

#include "design.h"

// Verilator lays the outputs side by side, so a copy in the same layout can be compared eight bytes
// at a time. A mask hides whatever else shares those words.
class Outputs {
public:
    Outputs() {
#define X(index, name, is_led, is_feedback) \
    std::memset(mask_ + offsetof(Pins, name), 0xFF, sizeof(Pins::name));
        OUTPUTS(X)
#undef X
    }

    bool differ_from(const Pins& pins) const {
        // The compiler compares a word once, however many outputs name it.
#define X(index, name, is_led, is_feedback) | difference(pins, offsetof(Pins, name) / sizeof(Word))
        return 0 OUTPUTS(X);
#undef X
    }

    // Takes note of `output`, which is one of `pins`. Returns whether it has changed.
    template <typename Pin>
    bool update(const Pins& pins, const Pin& output) {
        Byte* seen = seen_ + (bytes(&output) - bytes(&pins));
        if (!std::memcmp(seen, &output, sizeof output)) return false;
        std::memcpy(seen, &output, sizeof output);
        return true;
    }

private:
    using Byte = unsigned char;
    using Word = uint64_t;

    static const Byte* bytes(const void* start) { return static_cast<const Byte*>(start); }

    static Word word(const void* start, size_t index) {
        Word result;
        std::memcpy(&result, bytes(start) + index * sizeof result, sizeof result);
        return result;
    }

    Word difference(const Pins& pins, size_t index) const {
        return (word(&pins, index) ^ word(seen_, index)) & word(mask_, index);
    }

    Byte seen_[sizeof(Pins)] = {};
    Byte mask_[sizeof(Pins)] = {};
};
