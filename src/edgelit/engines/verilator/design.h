// The Verilated design: all that depends on how Verilator lays out its code.
#pragma once

#include <cstring>

#include "Vchip.h"
#include "Vchip__Syms.h"
#include "ports.h"

using Pins = Vchip___024root;

// `DIMMING` is the flip-flops that the dimming input can reach, and `REST` is all other state,
// which depends on neither (see two_clocks.py). A design with one clock is all `REST`.
enum Parts { DIMMING = 1, REST = 2, WHOLE = DIMMING | REST };

class Design {
public:
    Design() : model_(&context_) {
        set_clocks(WHOLE);  // before the first evaluation, so that this is no edge
        model_.eval();
    }

    Pins& pins() { return *model_.rootp; }

    // Every input is set through this. Returns whether it changed.
    template <typename Pin>
    bool set(Pin& pin, int64_t value) {
        if (pin == value) return false;
        pin = value;
        inputs_moved_ = true;
        return true;
    }

    // Lets the outputs follow the inputs, with no clock edge.
    void settle() {
        model_.eval();
        inputs_moved_ = false;
    }

    // Ends the present cycle for these parts. The clocks rest high.
    void clock(Parts parts = WHOLE) {
#ifdef LAST_CLK
        // Nothing happens on a falling edge, so it is enough that Verilator believes in one.
        pins().LAST_CLK = !(parts & REST);
#if HAS_DIMMING_CLK
        pins().LAST_DIMMING_CLK = !(parts & DIMMING);
#endif
        evaluate();
#else
        set_clocks(WHOLE & ~parts);
        settle();
        set_clocks(WHOLE);
        settle();
#endif
    }

    // Whether a cycle would leave the part `REST` as it is. Asking changes no flip-flop, but it
    // replaces the remembered state.
    bool rest_is_still() {
        settle();
        remember_state();
        clock(REST);
        if (state_is_as_remembered()) return true;
        std::memcpy(state(), remembered_, sizeof remembered_);
        return false;
    }

    // The symbol table holds every variable of every module: flip-flops, memories, wires, inputs.
    void remember_state() { std::memcpy(remembered_, state(), sizeof remembered_); }
    bool state_is_as_remembered() { return !std::memcmp(remembered_, state(), sizeof remembered_); }

private:
    struct Context : VerilatedContext {
        Context() { threads(1); }
    };

    void set_clocks(int high) {
        pins().clk = bool(high & REST);
#if HAS_DIMMING_CLK
        pins().dimming_clk = bool(high & DIMMING);
#endif
    }

    // The model's eval() without its message queues for threads, of which there are none.
    void evaluate() {
#if HAS_PHASES
        // It begins with the logic behind the inputs, which is up to date unless one has moved.
        if (!inputs_moved_) {
            do {
                while (Vchip___024root___eval_phase__act(&pins())) {}
            } while (Vchip___024root___eval_phase__nba(&pins()));
            return;
        }
#endif
        Vchip___024root___eval(&pins());
        inputs_moved_ = false;
    }

    void* state() { return pins().vlSymsp; }

    Context context_;
    Vchip model_;
    bool inputs_moved_ = false;
    unsigned char remembered_[sizeof(Vchip__Syms)];
};
