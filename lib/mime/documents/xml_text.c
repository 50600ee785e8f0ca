#include "mime/documents/xml_text.h"

enum { ANY_ELEMENT = 1 };

static void close_element(struct xml_handler *handler, unsigned role)
{
    (void)role;
    layout_gap(((struct xml_text *)handler)->layout, GAP_SPACE);
}

static unsigned open_element(struct xml_handler *handler, unsigned parent, struct xml_name name)
{
    (void)name;
    close_element(handler, parent);
    return ANY_ELEMENT;
}

static void take_text(struct xml_handler *handler, unsigned role, str text)
{
    (void)role;
    layout_add_words(((struct xml_text *)handler)->layout, text);
}

struct xml_handler *xml_text_init(struct xml_text *self, struct layout *layout)
{
    *self = (struct xml_text){{open_element, NULL, take_text, close_element}, layout};
    return &self->handler;
}
