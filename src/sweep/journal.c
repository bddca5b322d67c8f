#include "sweep/journal.h"

#include <dirent.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

typedef struct {
    uint64_t length, checksum; /* of the entries that follow */
} chunk_head;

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
    unlink(file_of(output_path, cell, ".new").text); /* a draft, which releases up to 1.3 could leave */
}

void journal_remove_all(const char *output_path, bool even_if_used) {
    size_t *cells = NULL, count = even_if_used ? journal_list(output_path, &cells) : 0;
    for (size_t i = 0; i < count; i++) journal_remove(output_path, cells[i]);
    free(cells);
    rmdir(folder_of(output_path).text);
}

static uint64_t checksum(const journal *j, const char *entries, size_t length) {
    return hash_bytes(hash_bytes(j->fingerprint, &j->cell, sizeof j->cell), entries, length);
}

static uint64_t hash_request(task_id task, const void *request) {
    return hash_bytes(hash_bytes(1, &task, sizeof task), request, task.request_size);
}

static size_t entry_size(task_id task) {
    return sizeof task + task.request_size + task.result_size;
}

/* ---- Reading */

/* Returns the file's length, or 0 if it cannot be read. */
static size_t read_earlier(journal *j) {
    FILE *file = fopen(file_of(j->output, j->cell, "").text, "rb");
    if (!file) return 0;
    struct stat about;
    size_t length = 0;
    if (!fstat(fileno(file), &about) && (j->earlier = malloc((size_t)about.st_size + 1)))
        length = fread(j->earlier, 1, (size_t)about.st_size, file);
    fclose(file);
    return length;
}

/* Of the sound chunk whose entries lie between these offsets. */
static void index_entries(journal *j, size_t offset, size_t end) {
    for (task_id task; end - offset >= sizeof task; offset += entry_size(task)) {
        memcpy(&task, j->earlier + offset, sizeof task);
        if (entry_size(task) > end - offset || !RESERVE(j->index, j->index_capacity, j->loaded + 1)) return;
        j->index[j->loaded++] =
            (journal_index){hash_request(task, j->earlier + offset + sizeof task), offset};
    }
}

static int by_hash(const void *a, const void *b) {
    uint64_t p = ((const journal_index *)a)->hash, q = ((const journal_index *)b)->hash;
    return (p > q) - (p < q);
}

void journal_begin(journal *j, size_t cell, bool may_exist) {
    free(j->earlier);
    j->earlier = NULL;
    j->cell = cell;
    j->loaded = j->length = j->chunk_entries = j->chunk_length = 0;
    size_t whole = may_exist ? read_earlier(j) : 0;
    for (chunk_head head; whole - j->length >= sizeof head; j->length += sizeof head + head.length) {
        size_t first = j->length + sizeof head;
        memcpy(&head, j->earlier + j->length, sizeof head);
        if (head.length > whole - first || checksum(j, j->earlier + first, head.length) != head.checksum)
            break;
        index_entries(j, first, first + head.length);
    }
    j->saved = j->loaded;
    if (j->loaded) qsort(j->index, j->loaded, sizeof *j->index, by_hash);
}

/* Of two requests with one hash, only one may be found. The other is then worked out again. */
bool journal_find(const journal *j, task_id task, const void *request, void *result) {
    if (!j->loaded) return false;
    journal_index wanted = {.hash = hash_request(task, request)};
    const journal_index *found = bsearch(&wanted, j->index, j->loaded, sizeof wanted, by_hash);
    const char *entry = found ? j->earlier + found->offset : NULL;
    if (!entry || memcmp(entry, &task, sizeof task) != 0 ||
        memcmp(entry + sizeof task, request, task.request_size) != 0)
        return false;
    memcpy(result, entry + sizeof task + task.request_size, task.result_size);
    return true;
}

/* ---- Writing */

bool journal_add(journal *j, task_id task, const void *request, const void *result) {
    if (!RESERVE(j->chunk, j->chunk_capacity, sizeof(chunk_head) + j->chunk_length + entry_size(task)))
        return false;
    char *entry = j->chunk + sizeof(chunk_head) + j->chunk_length;
    memcpy(entry, &task, sizeof task);
    memcpy(entry + sizeof task, request, task.request_size);
    memcpy(entry + sizeof task + task.request_size, result, task.result_size);
    j->chunk_length += entry_size(task);
    j->chunk_entries++;
    return true;
}

/* At the end of the sound chunks, and not with O_APPEND, which would put it after a damaged one. */
static bool append(const journal *j, int descriptor, size_t size) {
    for (size_t done = 0; done < size;) {
        ssize_t written = pwrite(descriptor, j->chunk + done, size - done, (off_t)(j->length + done));
        if (written <= 0) return false;
        done += (size_t)written;
    }
    return !ftruncate(descriptor, (off_t)(j->length + size)) && !fsync(descriptor);
}

/* A chunk that cannot be saved is kept, and tried again with the next. */
void journal_save(journal *j) {
    if (!j->chunk_entries || store_guard_check(&j->guard, NULL)) return;
    chunk_head head = {j->chunk_length, checksum(j, j->chunk + sizeof head, j->chunk_length)};
    memcpy(j->chunk, &head, sizeof head);
    mkdir(folder_of(j->output).text, 0777);
    int descriptor = open(file_of(j->output, j->cell, "").text, O_WRONLY | O_CREAT | O_CLOEXEC, 0666);
    if (descriptor < 0) return;
    bool written = append(j, descriptor, sizeof head + j->chunk_length);
    if (close(descriptor) || !written) return;
    j->length += sizeof head + j->chunk_length;
    j->saved += j->chunk_entries;
    j->chunk_entries = j->chunk_length = 0;
}

void journal_clear(journal *j) {
    free(j->earlier);
    free(j->index);
    free(j->chunk);
}
