#include "sweep/journal.h"

#include <dirent.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define MAX_ENTRIES 100000000

typedef struct {
    char text[PATH_MAX + 64];
} name;

static name folder_of(const char *output_path) {
    name n;
    snprintf(n.text, sizeof n.text, "%s.partial", output_path);
    return n;
}

static name file_of(const char *output_path, size_t cell, const char *suffix) {
    name n;
    snprintf(n.text, sizeof n.text, "%s.partial/%zu%s", output_path, cell, suffix);
    return n;
}

size_t journal_list(const char *output_path, size_t **cells) {
    size_t count = 0, capacity = 0;
    *cells = NULL;
    DIR *folder = opendir(folder_of(output_path).text);
    if (!folder) return 0;
    for (const struct dirent *entry; (entry = readdir(folder));)
        if (entry->d_name[0] >= '0' && entry->d_name[0] <= '9' && RESERVE(*cells, capacity, count + 1))
            (*cells)[count++] = strtoull(entry->d_name, NULL, 10);
    closedir(folder);
    return count;
}

void journal_remove(const char *output_path, size_t cell) {
    unlink(file_of(output_path, cell, "").text);
    unlink(file_of(output_path, cell, ".new").text);
}

void journal_remove_all(const char *output_path, bool even_if_used) {
    size_t *cells = NULL, count = even_if_used ? journal_list(output_path, &cells) : 0;
    for (size_t i = 0; i < count; i++) journal_remove(output_path, cells[i]);
    free(cells);
    rmdir(folder_of(output_path).text);
}

static size_t entry_size(const journal *j) {
    return sizeof(journal_key) + j->result_size;
}

static uint64_t checksum(const journal *j, size_t count) {
    return hash_bytes(hash_bytes(j->fingerprint, &j->cell, sizeof j->cell), j->entries,
                      count * entry_size(j));
}

static int by_key(const void *a, const void *b) {
    return memcmp(a, b, sizeof(journal_key));
}

void journal_begin(journal *j, size_t cell, bool may_exist) {
    j->cell = cell;
    j->count = j->loaded = j->saved = 0;
    FILE *file = may_exist ? fopen(file_of(j->output, cell, "").text, "rb") : NULL;
    if (!file) return;
    uint64_t head[2]; /* the count and the checksum */
    if (fread(head, sizeof head, 1, file) == 1 && head[0] > 0 && head[0] < MAX_ENTRIES &&
        RESERVE(j->entries, j->capacity, head[0] * entry_size(j)) &&
        fread(j->entries, entry_size(j), head[0], file) == head[0] && checksum(j, head[0]) == head[1]) {
        j->count = j->loaded = j->saved = head[0];
        qsort(j->entries, j->loaded, entry_size(j), by_key);
    }
    fclose(file);
}

bool journal_find(const journal *j, const journal_key *wanted, void *result, size_t size) {
    const char *found = j->loaded ? bsearch(wanted, j->entries, j->loaded, entry_size(j), by_key) : NULL;
    if (found) memcpy(result, found + sizeof *wanted, size);
    return found;
}

void journal_add(journal *j, const journal_key *added, const void *result, size_t size) {
    if (!RESERVE(j->entries, j->capacity, (j->count + 1) * entry_size(j))) return;
    char *entry = j->entries + j->count++ * entry_size(j);
    memcpy(entry, added, sizeof *added);
    memcpy(entry + sizeof *added, result, size);
    memset(entry + sizeof *added + size, 0, j->result_size - size);
}

void journal_save(journal *j) {
    if (j->count == j->saved || store_guard_check(&j->guard, NULL)) return;
    name draft = file_of(j->output, j->cell, ".new");
    mkdir(folder_of(j->output).text, 0777);
    FILE *file = fopen(draft.text, "wb");
    if (!file) return;
    uint64_t head[2] = {j->count, checksum(j, j->count)};
    bool good = fwrite(head, sizeof head, 1, file) == 1 &&
                fwrite(j->entries, entry_size(j), j->count, file) == j->count && !fflush(file) &&
                !fsync(fileno(file));
    if (!fclose(file) && good && !rename(draft.text, file_of(j->output, j->cell, "").text))
        j->saved = j->count;
    else
        unlink(draft.text);
}
