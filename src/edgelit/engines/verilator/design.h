// The Verilated design: all that depends on how Verilator lays out its code.
#pragma once

#include <cstring>

#include "Vchip.h"
#include "Vchip__Syms.h"
#include "ports.h"

class Design {
public:
    Design() : model_(&context_) { model_.eval(); }

    Vchip___024root& pins() { return *model_.rootp; }

    // Lets the outputs follow the inputs, with no clock edge.
    void settle() { model_.eval(); }

    // Ends the present cycle.
    void clock() {
#ifdef LAST_CLK
        // Nothing happens on a falling edge, so it is enough that Verilator believes in one. Its
        // eval() adds only message queues for threads, of which there are none.
        pins().clk = 1;
        pins().LAST_CLK = 0;
        Vchip___024root___eval(&pins());
#else
        pins().clk = 0;
        model_.eval();
        pins().clk = 1;
        model_.eval();
#endif
    }

    // The symbol table holds every variable of every module: flip-flops, memories, wires, inputs.
    void remember_state() { std::memcpy(remembered_, state(), sizeof remembered_); }
    bool state_is_as_remembered() { return !std::memcmp(remembered_, state(), sizeof remembered_); }

private:
    struct Context : VerilatedContext {
        Context() { threads(1); }
    };

    const void* state() { return pins().vlSymsp; }

    Context context_;
    Vchip model_;
    unsigned char remembered_[sizeof(Vchip__Syms)];
};
