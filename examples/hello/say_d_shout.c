#include <ctype.h>
#include <stdio.h>

#include "hello.h"

#ifndef SHOUT
#error "d=shout both selects this file and defines SHOUT"
#endif

void say(const char *text)
{
    while (*text)
        putchar(toupper((unsigned char)*text++));
    putchar('\n');
}
