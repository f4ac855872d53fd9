#include <stdio.h>

#include "hello.h"

void say(const char *text)
{
    puts(text);
}
