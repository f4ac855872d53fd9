#include <string.h>

#include "expect.h"
#include "filesum.h"

int main(void) {
    EXPECT(strcmp(filesum_base_name("a/b.txt"), "b.txt") == 0);
    EXPECT(strcmp(filesum_base_name("a\\b.txt"), "b.txt") == 0);
    EXPECT(strcmp(filesum_base_name("C:b.txt"), "b.txt") == 0);
    return 0;
}
