#include <string.h>
#include <zlib.h>

#include "notes.h"

int main(void) {
    /* The libraries that were loaded are those whose headers were compiled. */
    if (strcmp(zlibVersion(), ZLIB_VERSION) || strcmp(sqlite3_libversion(), SQLITE_VERSION))
        return 1;
    sqlite3 *db = notes_open(":memory:");
    char *text = db ? notes_get(db, notes_add(db, "buy milk")) : NULL;
    return !text || strcmp(text, "buy milk") || notes_get(db, 2) ? 2 : 0;
}
