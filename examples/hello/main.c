#include "hello.h"

int main(void)
{
    say(greeting());
    return 0;
}
