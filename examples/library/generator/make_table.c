/* Writes the CRC-32 remainder of each byte to the header that is named on the command line. */
#include <stdio.h>

int main(int argc, char **argv) {
    FILE *header = argc == 2 ? fopen(argv[1], "w") : NULL;
    if (!header) {
        fputs("usage: make_table HEADER\n", stderr);
        return 1;
    }
    fputs("static const uint32_t crc_table[256] = {\n", header);
    for (unsigned long byte = 0; byte < 256; byte++) {
        unsigned long rest = byte;
        for (int bit = 0; bit < 8; bit++)
            rest = rest & 1 ? (rest >> 1) ^ 0xEDB88320 : rest >> 1;
        fprintf(header, "    0x%08lx,\n", rest);
    }
    fputs("};\n", header);
    return fclose(header) != 0;
}
