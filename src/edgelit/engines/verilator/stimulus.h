// What happens to the chip's inputs, and when: queued changes, a square wave and the tick.
#pragma once

#include <algorithm>
#include <cstdint>
#include <deque>
#include <limits>

#include "ports.h"

using Cycle = int64_t;
constexpr Cycle NEVER = std::numeric_limits<Cycle>::max();

// Three words, as Python passes and receives them.
struct Change {
    Cycle cycle;
    int64_t port;
    int64_t value;
};

class Stimulus {
public:
    void queue(const Change* changes, int64_t count) {
        for (const Change* change = changes; change != changes + count; ++change) {
            if (queue_.empty() || queue_.back().cycle <= change->cycle) {
                queue_.push_back(*change);
            } else {
                // After others of its cycle, so that the later given wins.
                auto earlier = [](const Change& a, const Change& b) { return a.cycle < b.cycle; };
                queue_.insert(std::upper_bound(queue_.begin(), queue_.end(), *change, earlier),
                              *change);
            }
        }
    }

    void start_wave(Cycle now, int64_t port, Cycle period, Cycle high) {
        wave_ = {now, port, 1};
        high_ = high;
        low_ = period - high;
    }

    Cycle next() const { return std::min(wave_.cycle, queue_.empty() ? NEVER : queue_[0].cycle); }

    // Calls set(port, value) for each change that is due.
    template <typename Set>
    void apply(Cycle now, Set set) {
        if (wave_.cycle <= now) {
            set(wave_.port, wave_.value);
            wave_.cycle += wave_.value ? high_ : low_;
            wave_.value ^= 1;
        }
        for (; !queue_.empty() && queue_[0].cycle <= now; queue_.pop_front()) {
            set(queue_[0].port, queue_[0].value);
            if (queue_[0].port == wave_.port) wave_.cycle = NEVER;
        }
    }

private:
    std::deque<Change> queue_;
    Change wave_{NEVER, -1, 0};  // its next edge
    Cycle high_ = 0;
    Cycle low_ = 0;
};

// The shell's timebase: tick k, from 1, is in cycle ceil(k * CLOCK_HZ / TICK_HZ).
class Ticks {
public:
    Cycle next() const { return next_; }

    void pass() { go_to(count_ + 1); }

    // Passes all ticks but the last before `horizon`. There must be one.
    void pass_all_but_last_before(Cycle horizon) {
        const Cycle last = horizon - 1;
        go_to(last / CLOCK_HZ * TICK_HZ + last % CLOCK_HZ * TICK_HZ / CLOCK_HZ);
    }

private:
    // Whole seconds are taken apart, so that no product overflows.
    static constexpr Cycle cycle_of(int64_t count) {
        return count / TICK_HZ * CLOCK_HZ + (count % TICK_HZ * CLOCK_HZ + TICK_HZ - 1) / TICK_HZ;
    }

    void go_to(int64_t count) {
        count_ = count;
        next_ = cycle_of(count);
    }

    int64_t count_ = 1;
    Cycle next_ = cycle_of(1);
};
