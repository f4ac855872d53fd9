#include "fetch.h"

void trace(const char *step) { (void)step; }
