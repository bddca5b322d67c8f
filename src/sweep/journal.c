#include "sweep/journal.h"

#include <dirent.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define MOST_ENTRIES 100000000

typedef struct {
    char text[PATH_MAX + 64];
} name;

static name folder_of(const char *output) {
    name n;
    snprintf(n.text, sizeof n.text, "%s.partial", output);
    return n;
}

static name file_of(const char *output, size_t cell, const char *suffix) {
    name n;
    snprintf(n.text, sizeof n.text, "%s.partial/%zu%s", output, cell, suffix);
    return n;
}

/* Fowler, Noll and Vo's. */
uint64_t journal_hash(uint64_t hash, const void *data, size_t size) {
    for (size_t i = 0; i < size; i++)
        hash = (hash ^ ((const unsigned char *)data)[i]) * UINT64_C(0x100000001b3);
    return hash;
}

size_t journal_list(const char *output, size_t **cells) {
    size_t count = 0, room = 0;
    *cells = NULL;
    DIR *folder = opendir(folder_of(output).text);
    if (!folder) return 0;
    for (const struct dirent *entry; (entry = readdir(folder));)
        if (entry->d_name[0] >= '0' && entry->d_name[0] <= '9' && RESERVE(*cells, room, count + 1))
            (*cells)[count++] = strtoull(entry->d_name, NULL, 10);
    closedir(folder);
    return count;
}

void journal_remove(const char *output, size_t cell) {
    unlink(file_of(output, cell, "").text);
    unlink(file_of(output, cell, ".new").text);
}

void journal_remove_all(const char *output, bool even_if_used) {
    size_t *cells = NULL, count = even_if_used ? journal_list(output, &cells) : 0;
    for (size_t i = 0; i < count; i++) journal_remove(output, cells[i]);
    free(cells);
    rmdir(folder_of(output).text);
}

static uint64_t checksum(const journal *j, size_t count) {
    return journal_hash(journal_hash(j->fingerprint, &j->cell, sizeof j->cell), j->entries,
                        count * sizeof *j->entries);
}

static int by_request(const void *a, const void *b) {
    return memcmp(a, b, offsetof(journal_entry, result));
}

void journal_begin(journal *j, size_t cell, bool may_exist) {
    j->cell = cell;
    j->count = j->loaded = j->saved = 0;
    FILE *file = may_exist ? fopen(file_of(j->output, cell, "").text, "rb") : NULL;
    if (!file) return;
    uint64_t head[2]; /* the count and the checksum */
    if (fread(head, sizeof head, 1, file) == 1 && head[0] > 0 && head[0] < MOST_ENTRIES &&
        RESERVE(j->entries, j->room, head[0]) &&
        fread(j->entries, sizeof *j->entries, head[0], file) == head[0] && checksum(j, head[0]) == head[1]) {
        j->count = j->loaded = j->saved = head[0];
        qsort(j->entries, j->loaded, sizeof *j->entries, by_request);
    }
    fclose(file);
}

bool journal_find(const journal *j, drift_engine engine, const path_request *request, path_result *result) {
    if (!j->loaded) return false;
    journal_entry wanted = {.engine = engine, .request = *request};
    const journal_entry *found = bsearch(&wanted, j->entries, j->loaded, sizeof wanted, by_request);
    if (found) *result = found->result;
    return found;
}

void journal_add(journal *j, drift_engine engine, const path_request *request, const path_result *result) {
    if (RESERVE(j->entries, j->room, j->count + 1))
        j->entries[j->count++] = (journal_entry){engine, *request, *result};
}

void journal_save(journal *j) {
    if (j->count == j->saved || store_guard_check(&j->guard, NULL)) return;
    name draft = file_of(j->output, j->cell, ".new");
    mkdir(folder_of(j->output).text, 0777);
    FILE *file = fopen(draft.text, "wb");
    if (!file) return;
    uint64_t head[2] = {j->count, checksum(j, j->count)};
    bool good = fwrite(head, sizeof head, 1, file) == 1 &&
                fwrite(j->entries, sizeof *j->entries, j->count, file) == j->count && !fflush(file) &&
                !fsync(fileno(file));
    if (!fclose(file) && good && !rename(draft.text, file_of(j->output, j->cell, "").text))
        j->saved = j->count;
    else
        unlink(draft.text);
}
