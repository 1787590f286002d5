// What one LED output did since its last reading.
#pragma once

#include <map>
#include <vector>

#include "stimulus.h"

class Meter {
public:
    // From `now` the output is `on`, with its current set by `codes`.
    void update(Cycle now, bool on, int64_t codes) {
        if (on == on_ && codes == codes_) return;
        count_up_to(now);
        on_ = on;
        codes_ = codes;
    }

    // Appends: whether it was just on, rises, first rise, last rise, N, and N pairs of codes
    // and cycles.
    void read(Cycle now, std::vector<int64_t>& words) {
        count_up_to(now);
        words.push_back(was_on_);
        words.insert(words.end(), {rises_, first_rise_, last_rise_, int64_t(cycles_on_.size())});
        for (const auto& [codes, cycles] : cycles_on_) words.insert(words.end(), {codes, cycles});
        cycles_on_.clear();
        rises_ = first_rise_ = last_rise_ = 0;
    }

private:
    // A rise counts only once its cycle is past: one in the present cycle is the next reading's.
    void count_up_to(Cycle now) {
        if (now == since_) return;
        if (on_) cycles_on_[codes_] += now - since_;
        if (on_ && !was_on_) {
            if (rises_++ == 0) first_rise_ = since_;
            last_rise_ = since_;
        }
        was_on_ = on_;
        since_ = now;
    }

    bool on_ = false;
    bool was_on_ = false;
    int64_t codes_ = 0;
    Cycle since_ = 0;
    std::map<int64_t, Cycle> cycles_on_;
    int64_t rises_ = 0;
    Cycle first_rise_ = 0;
    Cycle last_rise_ = 0;
};
