#include "filesum.h"

#include <string.h>

const char *filesum_base_name(const char *path) {
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}
