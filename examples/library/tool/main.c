#include "filesum.h"

int main(int argc, char **argv) {
    const filesum_method *method = filesum_find(argc == 3 ? argv[2] : "crc32");
    if (argc < 2 || argc > 3 || !method) {
        fputs("usage: filesum FILE [METHOD]\n", stderr);
        return 2;
    }
    uint32_t sum;
    FILE *stream = fopen(argv[1], "rb");
    if (!stream || filesum_stream(method, stream, &sum) != 0) {
        perror(argv[1]);
        return 1;
    }
    printf("%08lx  %s\n", (unsigned long)sum, filesum_base_name(argv[1]));
    return 0;
}
