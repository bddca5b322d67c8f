#include "streamline/flow/circle_tree.h"

#include <stdlib.h>

#define LEAF_SIZE 4
#define ROUNDINGS 8 /* of a circle's coordinates, by which its box is widened */

typedef struct {
    double left, right, low, high;
    double largest_radius;
} box;

typedef struct {
    double key; /* by which it was last sorted. It comes first, for compare_doubles. */
    int index;
} entry;

/* Part 1 has all the entries, and the halves of part k are 2k and 2k + 1. */
struct circle_tree {
    int count;
    entry *entries;
    box boxes[];
};

static box box_round(const drift_cylinder *circles, const entry *entries, int count) {
    box b = {INFINITY, -INFINITY, INFINITY, -INFINITY, 0};
    for (int i = 0; i < count; i++) {
        drift_cylinder c = circles[entries[i].index];
        double half = c.radius + ROUNDINGS * DBL_EPSILON * (fabs(c.x) + fabs(c.y) + c.radius);
        b = (box){fmin(b.left, c.x - half), fmax(b.right, c.x + half), fmin(b.low, c.y - half),
                  fmax(b.high, c.y + half), fmax(b.largest_radius, c.radius)};
    }
    return b;
}

static void divide(circle_tree *t, const drift_cylinder *circles, size_t part, entry *entries, int count) {
    box b = t->boxes[part] = box_round(circles, entries, count);
    if (count <= LEAF_SIZE) return;
    bool wide = b.right - b.left > b.high - b.low;
    for (entry *e = entries; e < entries + count; e++)
        e->key = wide ? circles[e->index].x : circles[e->index].y;
    qsort(entries, (size_t)count, sizeof *entries, compare_doubles);
    divide(t, circles, 2 * part, entries, count / 2);
    divide(t, circles, 2 * part + 1, entries + count / 2, count - count / 2);
}

circle_tree *circle_tree_new(const drift_cylinder *circles, int count) {
    size_t parts = 2;
    for (int size = count; size > LEAF_SIZE; size -= size / 2) parts *= 2;
    circle_tree *t = malloc(sizeof *t + parts * sizeof(box) + (size_t)count * sizeof(entry));
    if (!t) return NULL;
    t->count = count;
    t->entries = (entry *)(t->boxes + parts);
    for (int k = 0; k < count; k++) t->entries[k].index = k;
    divide(t, circles, 1, t->entries, count);
    return t;
}

typedef struct {
    const circle_tree *tree;
    double x, y, reach;
    circle_visitor *visit;
    void *data;
} search;

static double larger(double a, double b) {
    return a > b ? a : b;
}

/* Along x or along y, whichever is greater; negative inside. */
static double distance_to(const search *s, size_t part) {
    const box *b = &s->tree->boxes[part];
    return larger(larger(b->left - s->x, s->x - b->right), larger(b->low - s->y, s->y - b->high));
}

static void descend(search *s, size_t part, const entry *entries, int count) {
    if (distance_to(s, part) > s->reach * s->tree->boxes[part].largest_radius) return;
    if (count <= LEAF_SIZE) {
        for (int i = 0; i < count; i++) s->reach = s->visit(s->data, entries[i].index);
        return;
    }
    bool second_is_nearer = distance_to(s, 2 * part + 1) < distance_to(s, 2 * part);
    if (!second_is_nearer) descend(s, 2 * part, entries, count / 2);
    descend(s, 2 * part + 1, entries + count / 2, count - count / 2);
    if (second_is_nearer) descend(s, 2 * part, entries, count / 2);
}

void circle_tree_search(const circle_tree *tree, cplx point, double reach, circle_visitor *visit,
                        void *data) {
    descend(&(search){tree, creal(point), cimag(point), reach, visit, data}, 1, tree->entries, tree->count);
}
