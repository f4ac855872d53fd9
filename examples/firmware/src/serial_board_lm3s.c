/* UART0 of the LM3S6965. A real board also needs its clock and pins set up; qemu does not. */
#include "serial.h"

#define REGISTER(offset) (*(volatile unsigned *)(0x4000c000 + (offset)))
#define DATA REGISTER(0x00)
#define FLAGS REGISTER(0x18)
#define CONTROL REGISTER(0x30)

enum { ENABLE = 1 << 0, TRANSMIT = 1 << 8, FULL = 1 << 5 };

void serial_start(void) { CONTROL = ENABLE | TRANSMIT; }

void serial_put(char c) {
    while (FLAGS & FULL) {
    }
    DATA = c;
}
