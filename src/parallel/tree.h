/* The ranks as a tree with rank 0 at its root, so that none has many to talk to. A rank that is at work passes a
 * message on only now and then, so the tree is wide: 33,825 ranks are within three steps of the root. */
#ifndef TERRACE_PARALLEL_TREE_H
#define TERRACE_PARALLEL_TREE_H

enum { TREE_WIDTH = 32 };

/* Not of rank 0. */
static inline int tree_parent(int rank)
{
    return (rank - 1) / TREE_WIDTH;
}

/* The others follow it. */
static inline int tree_first_child(int rank)
{
    return rank * TREE_WIDTH + 1;
}

static inline int tree_children(int rank, int ranks)
{
    const int beyond = ranks - tree_first_child(rank);
    return beyond < 0 ? 0 : beyond < TREE_WIDTH ? beyond : TREE_WIDTH;
}

/* The steps from the root to the last rank. */
static inline int tree_depth(int ranks)
{
    int depth = 0;
    for (int rank = ranks - 1; rank > 0; rank = tree_parent(rank)) depth++;
    return depth;
}

#endif
