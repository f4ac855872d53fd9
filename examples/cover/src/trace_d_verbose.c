#include <stdio.h>

#include "fetch.h"

void trace(const char *step) { fprintf(stderr, "%s\n", step); }
