/* mime: RFC 5703, section 4. The walk over parts is in run/fields.c. */
#include "base/scan.h"
#include "mime/params.h"
#include "sieve/compile/parameters.h"
#include "sieve/run/readings.h"
#include "sieve/run/values.h"

static void offer_media_type(struct matcher *matcher, const struct argument *argument,
                             const struct header *header, const struct field *field)
{
    (void)header;
    const str option = str_from(argument->tag->name);
    const bool is_type = str_is(field_name(field), "Content-Type");
    struct media_type media = {STR(""), STR("")};
    if (is_type || str_is(field_name(field), "Content-Disposition")) {
        media = params_media_type(field_raw(field));
        if (!media.type.len)
            return; /* a field that does not parse is not counted */
    }
    if (str_is(option, "subtype"))
        matcher_offer(matcher, is_type && media.subtype.len ? media.subtype : STR(""));
    else if (str_is(option, "contenttype") && is_type && media.subtype.len)
        matcher_offer(matcher, arena_printf(&matcher->run->scratch, "%.*s/%.*s",
                                            STR_ARG(media.type), STR_ARG(media.subtype)));
    else
        matcher_offer(matcher, media.type);
}

static void offer_parameters(struct matcher *matcher, const struct argument *argument,
                             const struct header *header, const struct field *field)
{
    const str charset = is_valid_utf8(field_raw(field)) ? STR_NONE : header_charset(header);
    const struct str_list names = run_strings(matcher->run, argument);
    struct buf spaced = {0}, written = {0};
    for (size_t i = 0; i < names.count && !matcher_is_done(matcher); i++) {
        spaced.len = written.len = 0;
        if (!params_get_text(&written, field_raw(field), names.items[i],
                             (struct raw_text){charset, false}))
            continue;
        const bool has_tab = str_has(buf_str(&written), "\t");
        if (has_tab)
            params_get_text(&spaced, field_raw(field), names.items[i],
                            (struct raw_text){charset, true});
        matcher_offer_readings(matcher, buf_str(has_tab ? &spaced : &written), buf_str(&written));
    }
    buf_free(&spaced);
    buf_free(&written);
}

static const struct tag tags[] = {
    {"mime", .on = "header address exists"},
    {"anychild", "header address exists", .needs_tag = "mime"},
    {"type", "header", GROUP_FIELD_VIEW, .needs_tag = "mime", .field_view = offer_media_type},
    {"subtype", "header", GROUP_FIELD_VIEW, .needs_tag = "mime", .field_view = offer_media_type},
    {"contenttype", "header", GROUP_FIELD_VIEW, .needs_tag = "mime",
     .field_view = offer_media_type},
    {"param", "header", GROUP_FIELD_VIEW, &texts_parameter, "mime", .field_view = offer_parameters},
    {0},
};

const struct extension mime_extension = {"mime", .tags = tags};
