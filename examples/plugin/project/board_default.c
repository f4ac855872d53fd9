#include <stdio.h>

#include "blink.h"

const char board_name[] = "A computer";

void say(const char *line) { puts(line); }
