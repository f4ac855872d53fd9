#ifndef FILESUM_H
#define FILESUM_H

#include <stddef.h>
#include <stdint.h>
#include <stdio.h>

typedef struct {
    const char *name;
    uint32_t start;
    /* Adds some bytes to a sum, which begins as `start`. */
    uint32_t (*add)(uint32_t sum, const void *bytes, size_t size);
} filesum_method;

extern const filesum_method filesum_crc32;
#ifdef ADLER
extern const filesum_method filesum_adler32;
#endif

/* The method of this name, or NULL if this build has none. */
const filesum_method *filesum_find(const char *name);

/* Sums the rest of a stream. Returns 0, or -1 if it could not be read. */
int filesum_stream(const filesum_method *method, FILE *stream, uint32_t *sum);

/* The last part of a path, by this platform's rules. */
const char *filesum_base_name(const char *path);

#endif
