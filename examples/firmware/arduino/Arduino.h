// As much of Arduino as a backlight sketch uses, on edgelit. Add what yours needs.
#pragma once

#include <edgelit.h>
#include <stdio.h>

enum { LOW, HIGH };
enum { INPUT, OUTPUT, INPUT_PULLUP };

// The wiring: which of the chip's pins each of the board's leads to, if any.
inline const char *chipPin(int pin) { return pin == 2 ? "en" : pin == 3 ? "pwm" : nullptr; }

inline void digitalWrite(int pin, int level)
{
    if (chipPin(pin))
        edgelit_pin(chipPin(pin), level);
}

inline void pinMode(int pin, int mode)
{
    if (mode == INPUT_PULLUP)
        digitalWrite(pin, HIGH);
}

inline int digitalRead(int pin) { return chipPin(pin) ? edgelit_level(chipPin(pin)) : LOW; }
inline void delayMicroseconds(unsigned long us) { edgelit_wait_ns(us * 1000ULL); }
inline void delay(unsigned long ms) { edgelit_wait_ns(ms * 1000000ULL); }
inline unsigned long micros() { return edgelit_now_ns() / 1000; }
inline unsigned long millis() { return edgelit_now_ns() / 1000000; }
inline void noInterrupts() {}
inline void interrupts() {}

static struct {
    void begin(long) {}
    void println(const char *text) { puts(text); }
} Serial;

void setup();
void loop();

// Weak, so that any number of files can include this one.
__attribute__((weak)) int main()
{
    // Each turn takes a little time, so that --for can end a sketch whose `loop` is empty.
    for (setup();; delayMicroseconds(1))
        loop();
}
