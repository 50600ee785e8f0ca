/* The words in the XML of docx, xlsx, pptx, odt and ods files. */
#ifndef MIME_OFFICE_H
#define MIME_OFFICE_H

#include "base/sink.h"

struct office_stage {
    struct stage stage;
    char closer; /* ">" in a tag, ";" in a reference, else NUL */
    char quote;
    bool is_shared_cell; /* its value is only the number of a string */
    unsigned hidden;     /* how many open elements have content that nobody reads */
    size_t len;
    char markup[128]; /* the start of the tag or reference */
    char last;
};

struct sink *office_stage_init(struct office_stage *self, struct sink *next);

#endif
