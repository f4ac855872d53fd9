#include <stdio.h>

const char *system_name(void);
const char *transport(void);

int main(void) {
    printf("%s, %s\n", system_name(), transport());
    return 0;
}
