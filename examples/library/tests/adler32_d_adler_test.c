#include "expect.h"
#include "filesum.h"

int main(void) {
    const filesum_method *adler = filesum_find("adler32");
    EXPECT(adler != NULL);
    EXPECT(adler->add(adler->start, "123456789", 9) == 0x091e01de);
    return 0;
}
