#include <stdio.h>
#include <stdlib.h>
#include <zlib.h>

#include "notes.h"

/* notes FILE [TEXT...] adds the texts to a database, and prints all its notes. */
int main(int argc, char **argv) {
    if (argc < 2) {
        printf("notes, with zlib %s and SQLite %s\n", zlibVersion(), sqlite3_libversion());
        return 0;
    }
    sqlite3 *db = notes_open(argv[1]);
    if (!db) {
        fprintf(stderr, "cannot open %s\n", argv[1]);
        return 1;
    }
    for (int i = 2; i < argc; i++)
        if (!notes_add(db, argv[i]))
            return 1;
    char *text;
    for (long number = 1; (text = notes_get(db, number)); number++) {
        printf("%ld: %s\n", number, text);
        free(text);
    }
    return sqlite3_close(db);
}
