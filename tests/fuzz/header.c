/* Every reader of field values, and the writer of fields. */
#include "base/scan.h"
#include "base/utf8.h"
#include "fuzz.h"
#include "mail/date.h"
#include "mail/outgoing/compose.h"
#include "mail/outgoing/mailto.h"
#include "mail/outgoing/reply.h"
#include "mime/params.h"

static bool check_address(struct address_visitor *visitor, const struct address *address)
{
    (void)visitor;
    insist(!address->valid ||
           (address->local.len && address->domain.len && is_valid_utf8(address->all)));
    return false;
}

static void write_back(str value, struct arena *arena)
{
    struct composer out = {.eol = STR("\n")};
    struct header header;
    compose_field(&out, STR("A"), value);
    compose_mailboxes(&out, "B", value);
    header_parse(&header, buf_finish(&out.text, arena), arena);
    insist(header.count == 2 && !header.separator.len);
}

void fuzz(str input, struct arena *arena)
{
    struct header header;
    struct envelope envelope;
    struct mailto mailto;
    struct composer references = {.eol = STR("\n")};
    envelope_gather(&envelope, arena,
                    &(struct envelope_flags){.delimiters = "+", .ignore_environment = true},
                    cut_preamble(&(str){input.data, input.len}), input);
    date_parse_from_line(envelope_mbox_line(&envelope, arena), &(int64_t){0});
    header_parse(&header, input, arena);
    compose_references(&references, &header);
    buf_free(&references.text);
    for (struct field *field = header.fields; field < header.fields + header.count; field++) {
        const str raw = field_raw(field);
        struct buf value = {0};
        struct date date;
        insist(is_valid_utf8(field_text(&header, field, arena)));
        field_visit_addresses(&header, field, &(struct address_visitor){check_address});
        if (date_parse(raw, &date))
            date_add_rfc5322(&value, date);
        params_get_text(&value, raw, STR("name"), (struct raw_text){STR("koi8-r"), true});
        insist(is_valid_utf8(buf_finish(&value, arena)));
        mailto_parse(&mailto, raw, arena);
        write_back(raw, arena);
    }
}
