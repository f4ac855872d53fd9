#include "notes.h"

#include <stdlib.h>
#include <string.h>
#include <zlib.h>

sqlite3 *notes_open(const char *file) {
    sqlite3 *db;
    if (sqlite3_open(file, &db) == SQLITE_OK &&
        sqlite3_exec(db, "create table if not exists notes (size, packed)", NULL, NULL, NULL) == SQLITE_OK)
        return db;
    sqlite3_close(db);
    return NULL;
}

long notes_add(sqlite3 *db, const char *text) {
    uLong size = strlen(text) + 1, packed_size = compressBound(size);
    Bytef *packed = malloc(packed_size);
    sqlite3_stmt *insert = NULL;
    long number = 0;
    if (packed && compress(packed, &packed_size, (const Bytef *)text, size) == Z_OK &&
        sqlite3_prepare_v2(db, "insert into notes values (?, ?)", -1, &insert, NULL) == SQLITE_OK) {
        sqlite3_bind_int64(insert, 1, size);
        sqlite3_bind_blob64(insert, 2, packed, packed_size, SQLITE_STATIC);
        if (sqlite3_step(insert) == SQLITE_DONE)
            number = (long)sqlite3_last_insert_rowid(db);
    }
    sqlite3_finalize(insert);
    free(packed);
    return number;
}

char *notes_get(sqlite3 *db, long number) {
    sqlite3_stmt *select;
    char *text = NULL;
    if (sqlite3_prepare_v2(db, "select size, packed from notes where rowid = ?", -1, &select, NULL))
        return NULL;
    sqlite3_bind_int64(select, 1, number);
    if (sqlite3_step(select) == SQLITE_ROW) {
        uLong size = (uLong)sqlite3_column_int64(select, 0);
        const Bytef *packed = sqlite3_column_blob(select, 1);
        text = calloc(size + 1, 1);
        if (text && uncompress((Bytef *)text, &size, packed, sqlite3_column_bytes(select, 1)) != Z_OK) {
            free(text);
            text = NULL;
        }
    }
    sqlite3_finalize(select);
    return text;
}
