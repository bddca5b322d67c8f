#include "input/cells/stamp.h"

#include "input/text.h"

#include <string.h>

/* A name such as T10 is no stamp. */
bool stamp_read(const char *line, stamp *found) {
    line += strspn(line, "#%!/ \t");
    const char *digit = strpbrk(line, "0123456789");
    size_t length = strcspn(line, "=:,0123456789 \t");
    char word[16] = "", number[32];
    if (!digit || !length || length >= sizeof word || (length == 1 && digit == line + 1)) return false;
    memcpy(word, line, length);
    text_simplify(word);
    column_role role = name_meaning(word, false).role;
    if (!role_is_frame_or_time(role) || name_has_word(word, "image|img|elapsed")) return false;
    while (digit > line && strchr("-.", digit[-1])) digit--;
    format_text(found->label, sizeof found->label, "%.*s", (int)(digit - line), line);
    text_trim(found->label);
    format_text(number, sizeof number, "%s", digit);
    found->number = number_read(number, NULL);
    found->is_time = role == ROLE_TIME && !strstr(found->label, "step");
    return true;
}

bool stamp_number_section(const sheet *s, header *h, const char *label) {
    section *part = &h->section;
    stamp first, own;
    bool found = false;
    for (size_t line = part->start; line < part->first_row; line++) {
        if (line == h->line && h->named) continue;
        if (!stamp_read(s->lines[line], &own)) continue;
        if (!label) {
            first = own;
            label = first.label;
        }
        if (strcmp(own.label, label) != 0) continue;
        section_set_number(part, own.number, own.is_time);
        found = true;
    }
    return found;
}
