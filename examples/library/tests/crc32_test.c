#include "expect.h"
#include "filesum.h"

int main(void) {
    const filesum_method *crc = filesum_find("crc32");
    EXPECT(crc->add(crc->start, "", 0) == 0);
    EXPECT(crc->add(crc->start, "123456789", 9) == 0xcbf43926);
    EXPECT(crc->add(crc->add(crc->start, "1234", 4), "56789", 5) == 0xcbf43926);
    return 0;
}
