#include "filesum.h"

#include <string.h>

#include "config.h"

#ifdef HAVE_GETC_UNLOCKED
#define next_byte getc_unlocked
#else
#define next_byte getc
#endif

static const filesum_method *const methods[] = {
    &filesum_crc32,
#ifdef ADLER
    &filesum_adler32,
#endif
};

const filesum_method *filesum_find(const char *name) {
    for (size_t i = 0; i < sizeof methods / sizeof *methods; i++)
        if (strcmp(methods[i]->name, name) == 0)
            return methods[i];
    return NULL;
}

int filesum_stream(const filesum_method *method, FILE *stream, uint32_t *sum) {
    *sum = method->start;
    for (int next; (next = next_byte(stream)) != EOF;) {
        unsigned char byte = (unsigned char)next;
        *sum = method->add(*sum, &byte, 1);
    }
    return ferror(stream) ? -1 : 0;
}
