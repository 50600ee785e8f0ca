#include "mime/html/tags.h"

static const struct {
    struct html_tag tag;
    const char *names;
} kinds[] = {
    {{HTML_SPACE, HTML_MARKUP}, "td th"},
    {{HTML_LINE_BREAK, HTML_MARKUP},
     "br p div tr li table h1 h2 h3 h4 h5 h6 hr ul ol dl dt dd pre blockquote center section "
     "article header footer address option main nav aside figure figcaption caption fieldset "
     "legend details summary"},
    {{HTML_LINE_BREAK, HTML_LITERAL_WITH_ENTITIES}, "title textarea"},
    {{HTML_LINE_BREAK, HTML_LITERAL}, "xmp"},
    {{HTML_LINE_BREAK, HTML_LITERAL_TO_END}, "plaintext"},
    {{HTML_NO_GAP, HTML_STYLE}, "style"},
    {{HTML_NO_GAP, HTML_SCRIPT}, "script"},
};

static struct slot {
    uint64_t name;
    struct html_tag tag;
} slots[128];

static struct slot *slot_for(uint64_t name)
{
    size_t at = (size_t)(name * UINT64_C(0x9e3779b97f4a7c15) >> 57);
    while (slots[at].name && slots[at].name != name)
        at = (at + 1) % COUNT_OF(slots);
    return &slots[at];
}

static void fill_slots(void)
{
    for (size_t i = 0; i < COUNT_OF(kinds); i++) {
        for (str rest = str_from(kinds[i].names); rest.len;) {
            const str word = str_cut(&rest, ' ');
            uint64_t name = 0;
            for (size_t at = 0; at < word.len; at++)
                name = html_name_add(name, word.data[at]);
            *slot_for(name) = (struct slot){name, kinds[i].tag};
        }
    }
}

struct html_tag html_tag_named(uint64_t name)
{
    static bool is_filled;
    if (!is_filled)
        fill_slots();
    is_filled = true;
    return slot_for(name)->tag;
}
