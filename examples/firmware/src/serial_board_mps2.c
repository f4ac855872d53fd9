/* UART0 of the MPS2. */
#include "serial.h"

#define REGISTER(offset) (*(volatile unsigned *)(0x40004000 + (offset)))
#define DATA REGISTER(0x00)
#define STATE REGISTER(0x04)
#define CONTROL REGISTER(0x08)
#define DIVIDER REGISTER(0x10)

enum { TRANSMIT = 1 << 0, FULL = 1 << 0 };

void serial_start(void) {
    DIVIDER = 25000000 / 115200;
    CONTROL = TRANSMIT;
}

void serial_put(char c) {
    while (STATE & FULL) {
    }
    DATA = c;
}
