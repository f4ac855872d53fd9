#include "filesum.h"

enum { MODULUS = 65521 };

static uint32_t add(uint32_t sum, const void *bytes, size_t size) {
    const unsigned char *next = bytes;
    uint32_t low = sum & 0xffff, high = sum >> 16;
    while (size--) {
        low = (low + *next++) % MODULUS;
        high = (high + low) % MODULUS;
    }
    return high << 16 | low;
}

const filesum_method filesum_adler32 = {"adler32", 1, add};
