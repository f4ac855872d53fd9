#include "hello.h"

const char *greeting(void)
{
    return "Hello, Linux!";
}
