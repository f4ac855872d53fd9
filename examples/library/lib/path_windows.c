#include "filesum.h"

const char *filesum_base_name(const char *path) {
    const char *name = path[0] && path[1] == ':' ? path + 2 : path;
    for (const char *next = name; *next; next++)
        if (*next == '/' || *next == '\\')
            name = next + 1;
    return name;
}
