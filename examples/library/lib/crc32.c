#include "filesum.h"

#include "crc_table.h"

static uint32_t add(uint32_t sum, const void *bytes, size_t size) {
    const unsigned char *next = bytes;
    sum = ~sum;
    while (size--)
        sum = crc_table[(sum ^ *next++) & 0xff] ^ (sum >> 8);
    return ~sum;
}

const filesum_method filesum_crc32 = {"crc32", 0, add};
