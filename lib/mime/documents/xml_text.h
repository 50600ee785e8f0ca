/* The text of any XML document: no markup, references decoded, and a space between elements. */
#ifndef MIME_DOCUMENTS_XML_TEXT_H
#define MIME_DOCUMENTS_XML_TEXT_H

#include "mime/documents/layout.h"
#include "mime/documents/xml.h"

struct xml_text {
    struct xml_handler handler;
    struct layout *layout;
};

struct xml_handler *xml_text_init(struct xml_text *self, struct layout *layout);

#endif
