// The loop that runs a chip, and the C interface that engine.py calls. ports.h is generated.

#include <vector>

#include "design.h"
#include "meter.h"
#include "outputs.h"
#include "stimulus.h"

namespace {

// A call returns after this many evaluated cycles or logged changes, so that Python sees Ctrl-C
// and the log stays small.
constexpr int MAX_CYCLES_PER_CALL = 1 << 20;
constexpr size_t MAX_CHANGES_PER_CALL = 1 << 14;
// A busy chip is still checked for stillness this often.
constexpr int MAX_CYCLES_UNWATCHED = 64;
// After this many evaluated cycles, look again whether only the dimming part needs its clock.
constexpr int CYCLES_BETWEEN_PROBES = 1024;

class Loop {
public:
    Stimulus stimulus;
    Cycle now = 0;
    // The answer to the last call that has one.
    std::vector<int64_t> words;

    Loop(bool trace, bool skip) : trace_(trace), skip_(skip && !HAS_SHELL) {}

    void write_cell(int index, int value) {
#if HAS_EEPROM
        design_.set(pins().nv_index, index);
        design_.set(pins().nv_wdata, value);
        design_.set(pins().nv_write, 1);
        clocked_ = WHOLE;
        design_.clock();
        design_.set(pins().nv_write, 0);
        design_.settle();
#endif
    }

    void read_cells(int count) {
        words.clear();
#if HAS_EEPROM
        for (int index = 0; index < count; ++index) {
            if (design_.set(pins().nv_index, index)) clocked_ = WHOLE;
            design_.settle();
            words.push_back(pins().nv_rdata);
        }
#endif
    }

    void read_meters() {
        words.clear();
        for (Meter& meter : meters_) meter.read(now, words);
    }

    void start_wave(int64_t port, Cycle period, Cycle high) {
        apply_stimulus();  // a change already given for this cycle must not end the new wave
        stimulus.start_wave(now, port, period, high);
    }

    // Leaves the changes in `words`. Returns whether the run is over, and not just paused.
    bool run(Cycle until) {
        words.clear();
        if (seen_.differ_from(pins())) note_outputs();  // only those of cycle 0
        stopped_ = false;
        budget_ = MAX_CYCLES_PER_CALL;
        while (now < until && budget_ > 0) {
            apply_stimulus();
            set_inputs();
            run_with_steady_inputs(std::min(until, stimulus.next()));
        }
        return stopped_ || now >= until;
    }

private:
    Pins& pins() { return design_.pins(); }

    void apply_stimulus() {
        stimulus.apply(now, [this](int64_t port, int64_t value) { driven_[port] = value; });
    }

    void run_with_steady_inputs(Cycle horizon) {
        while (now < horizon && budget_ > 0) {
            if (skip_ && clocked_ == WHOLE && --until_probe_ == 0) probe();
            if (!skip_ || unwatched_ > 0) {
                unwatched_ -= unwatched_ > 0;
                step();
                continue;
            }
            const bool ticks = ticks_.next() == now;
            design_.remember_state();
            step();
            if (!ticks && design_.state_is_as_remembered()) {
                busy_ = 0;
                skip_towards(horizon);
            } else {
                // Looking costs time, so look less often the longer the chip has been busy.
                busy_ = std::min(busy_ + 1, 4 * MAX_CYCLES_UNWATCHED);
                unwatched_ = busy_ / 4;
            }
        }
    }

    // The state just remembered leads to itself, so it lasts until the next tick or input.
    void skip_towards(Cycle horizon) {
        now = std::min(horizon, ticks_.next());
        if (horizon - now < 2) return;
        // Take the tick, and a cycle for the wires that follow it to fall back. If that is the
        // same state again, and no output moved on the way, every tick will do the same.
        if (step() || step() || !design_.state_is_as_remembered()) return;
        if (ticks_.next() < horizon) ticks_.pass_all_but_last_before(horizon);
        now = std::min(horizon, ticks_.next());
    }

    // One cycle. Returns whether an output changed.
    __attribute__((noinline)) bool step() {
#if !HAS_SHELL
        design_.set(pins().tick, ticks_.next() == now);
        if (pins().tick) ticks_.pass();
#endif
        design_.clock(clocked_);
        ++now;
        --budget_;
        if (!seen_.differ_from(pins())) return false;
        note_outputs();
        set_inputs();  // a pull-down may have moved
        return true;
    }

    // If the rest of the chip is still both with a tick and without, it stays so until one of its
    // inputs moves, whatever the dimming part does.
    __attribute__((noinline)) void probe() {
        until_probe_ = CYCLES_BETWEEN_PROBES;
#if HAS_DIMMING_CLK
        for (const int tick : {0, 1}) {
            design_.set(pins().tick, tick);
            if (!design_.rest_is_still()) return;
        }
        clocked_ = DIMMING;
#endif
    }

    void set_inputs() {
        auto& p = pins();
#define X(index, name, mask, is_dimming) \
    if (design_.set(p.name, driven_[index] & (mask)) && !is_dimming) clocked_ = WHOLE;
        INPUTS(X)
#undef X
    }

    __attribute__((noinline)) void note_outputs() {
        auto& p = pins();
#define X(index, name, is_led, is_feedback) \
    if (seen_.update(p, p.name) && (trace_ || !is_led)) log(index, p.name, is_feedback);
        OUTPUTS(X)
#undef X
#define X(index, name, codes) meters_[index].update(now, p.name, codes);
        LEDS(X)
#undef X
    }

    __attribute__((noinline)) void log(int64_t port, int64_t value, bool is_feedback) {
        words.insert(words.end(), {now, port, value});
        stopped_ |= is_feedback;
        if (stopped_ || words.size() >= 3 * MAX_CHANGES_PER_CALL) budget_ = 0;
    }

    const bool trace_;
    const bool skip_;
    Design design_;
    Ticks ticks_;
    int64_t driven_[INPUT_COUNT] = {};
    Outputs seen_;
    Meter meters_[LED_COUNT];
    bool stopped_ = false;
    int budget_ = 0;
    Parts clocked_ = WHOLE;
    int until_probe_ = CYCLES_BETWEEN_PROBES;
    int busy_ = 0;
    int unwatched_ = 0;
};

// Mirrored by `_Answer` in engine.py.
struct Answer {
    const int64_t* words;
    int64_t count;
    Cycle cycle;
};

void give(const Loop& loop, Answer* answer) {
    *answer = {loop.words.data(), int64_t(loop.words.size()), loop.now};
}

}  // namespace

#define EXPORT extern "C" __attribute__((visibility("default")))

EXPORT void* edgelit_open(int64_t trace, int64_t skip) { return new Loop(trace, skip); }

EXPORT void edgelit_close(void* loop) { delete static_cast<Loop*>(loop); }

EXPORT void edgelit_write_cell(void* loop, int64_t index, int64_t value) {
    static_cast<Loop*>(loop)->write_cell(index, value);
}

EXPORT void edgelit_drive(void* loop, const Change* changes, int64_t count) {
    static_cast<Loop*>(loop)->stimulus.queue(changes, count);
}

EXPORT void edgelit_square_wave(void* loop, int64_t port, Cycle period, Cycle high) {
    static_cast<Loop*>(loop)->start_wave(port, period, high);
}

EXPORT int edgelit_run(void* handle, Cycle until, Answer* answer) {
    Loop& loop = *static_cast<Loop*>(handle);
    const bool over = loop.run(until);
    give(loop, answer);
    return over;
}

EXPORT void edgelit_read_meters(void* handle, Answer* answer) {
    Loop& loop = *static_cast<Loop*>(handle);
    loop.read_meters();
    give(loop, answer);
}

EXPORT void edgelit_read_cells(void* handle, int64_t count, Answer* answer) {
    Loop& loop = *static_cast<Loop*>(handle);
    loop.read_cells(count);
    give(loop, answer);
}
