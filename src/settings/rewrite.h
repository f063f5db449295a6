/* The rewriting that document.h describes. It also names the slips that libconfig would only call a syntax error. */
#ifndef TERRACE_SETTINGS_REWRITE_H
#define TERRACE_SETTINGS_REWRITE_H

#include <stdio.h>

#include "settings/document.h"

/* Rewrites the text of the document's first source, adding to the document's origins and sources. */
MUST_CHECK bool rewrite_text(struct document *document, enum document_kind kind, const char *text, FILE *output,
                             struct error *error);

#endif
