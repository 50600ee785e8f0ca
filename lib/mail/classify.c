#include "mail/classify.h"

#include "mime/params.h"

#include <string.h>

enum { LONGEST_BOUNDARY = 1000, HASHED_BYTES = 40, LONGEST_TYPE = 127, LONGEST_CHARSET = 40 };
enum { KEPT_LABEL_BYTES = 32 << 10 };

/* A part's labels are its media type, in lower case, and its charset. */
struct labels {
    char type[2 * LONGEST_TYPE + 2], charset[LONGEST_CHARSET + 1];
};

/* Caches the labels that reread_labels read last. Classifying any part empties the cache. */
static struct {
    struct span head;
    struct labels labels;
} reread;

struct content_fields content_fields_in(str header_text)
{
    return (struct content_fields){header_raw_in(header_text, "Content-Type"),
                                   header_raw_in(header_text, "Content-Transfer-Encoding")};
}

static char *put_lower(char *out, str text)
{
    for (size_t i = 0; i < text.len && i < LONGEST_TYPE; i++)
        *out++ = to_lower(text.data[i]);
    return out;
}

/* Reads a parameter into `value`, which ends up empty if the parameter is longer than `longest`. */
static void get_parameter(struct buf *value, str field, str name, size_t longest)
{
    params_get_bytes(value, field, name);
    const str text = str_trim_end(buf_str(value));
    value->len = text.len <= longest ? str_find(text, '\0') : 0;
}

static bool has_parameter(str field, str name, const char *wanted)
{
    struct buf value = {0};
    params_get_bytes(&value, field, name);
    const bool is_wanted = str_is(buf_str(&value), wanted);
    buf_free(&value);
    return is_wanted;
}

static void read_labels(struct labels *labels, str field, bool is_in_digest)
{
    struct media_type media = params_media_type(field);
    if (!field.data && is_in_digest)
        media = (struct media_type){STR("message"), STR("rfc822")};
    else if (!media.type.len || (!media.subtype.len && !str_is(media.type, "multipart")))
        media = (struct media_type){STR("text"), STR("plain")};
    char *slash = put_lower(labels->type, media.type);
    *slash = '/';
    *put_lower(slash + 1, media.subtype) = '\0';
    struct buf charset = {0};
    get_parameter(&charset, field, STR("charset"), LONGEST_CHARSET);
    memcpy(labels->charset, buf_str(&charset).data, charset.len);
    labels->charset[charset.len] = '\0';
    buf_free(&charset);
}

static const struct labels *reread_labels(const struct part *part)
{
    const struct span head = span_before(part->body, part->head_len);
    if (head.source != reread.head.source || head.memory != reread.head.memory ||
        head.offset != reread.head.offset || head.len != reread.head.len) {
        struct buf text = {0};
        text.len = span_read(head, 0, buf_reserve(&text, part->head_len), part->head_len);
        read_labels(&reread.labels, header_raw_in(buf_str(&text), "Content-Type"), false);
        reread.head = head;
        buf_free(&text);
    }
    return &reread.labels;
}

const char *part_type(const struct part *part)
{
    return part->kept_type ? part->kept_type : reread_labels(part)->type;
}

const char *part_charset(const struct part *part)
{
    if (part->kept_type)
        return part->kept_charset;
    return *reread_labels(part)->charset ? reread.labels.charset : NULL;
}

bool part_is_message_type(const struct part *part)
{
    return str_in(str_from(part->kept_type), "message/rfc822 message/global");
}

/* Copies the label into the message's arena, unless an equal one was copied recently. */
static const char *keep_label(struct message *message, const char *label)
{
    const char **slot =
        &message
             ->recent_labels[str_hash_nocase(str_from(label)) % COUNT_OF(message->recent_labels)];
    if (!*slot || strcmp(*slot, label) != 0) {
        *slot = arena_copy(message->arena, str_from(label)).data;
        message->label_bytes += strlen(label) + sizeof(uint64_t);
    }
    return *slot;
}

/*
 * Stores the labels in the part. After KEPT_LABEL_BYTES they are left null, and part_type reads
 * them from the header again. A root's labels, and the types message/rfc822 and message/global, are
 * always stored, because edits may change the headers of those parts.
 */
static void keep_labels(struct message *message, struct part *part, const struct labels *labels)
{
    const bool has_room = !part->parent || message->label_bytes < KEPT_LABEL_BYTES;
    part->kept_type = strcmp(labels->type, "message/rfc822") == 0   ? "message/rfc822"
                      : strcmp(labels->type, "message/global") == 0 ? "message/global"
                      : has_room ? keep_label(message, labels->type)
                                 : NULL;
    part->kept_charset = has_room && *labels->charset ? keep_label(message, labels->charset) : NULL;
    reread.head = (struct span){.len = SPAN_TO_END};
}

static uint32_t hash_boundary(str boundary)
{
    return str_hash_nocase(str_skip(boundary, boundary.len - min_size(boundary.len, HASHED_BYTES)));
}

void part_classify(struct message *message, struct part *part, struct content_fields fields,
                   struct buf *boundary)
{
    struct labels labels;
    read_labels(&labels, fields.type, part->parent && part->parent->is_digest);
    keep_labels(message, part, &labels);
    const str encoding = params_media_type(fields.encoding).type;
    part->encoding = transfer_encoding_named(encoding);
    part->has_known_encoding = transfer_encoding_is_known(encoding);
    part->is_digest = strcmp(labels.type, "multipart/digest") == 0;
    part->is_flowed = strcmp(labels.type, "text/plain") == 0 &&
                      has_parameter(fields.type, STR("format"), "flowed");
    part->deletes_spaces = part->is_flowed && has_parameter(fields.type, STR("delsp"), "yes");
    part->kind = PART_LEAF;
    part->is_packed = part->is_recoded = false;
    if (str_starts(str_from(labels.type), "multipart/")) {
        part->kind = PART_MULTIPART;
        get_parameter(boundary, fields.type, STR("boundary"), LONGEST_BOUNDARY);
    } else if (part_is_message_type(part) && part->encoding == TRANSFER_PLAIN) {
        part->kind = PART_MESSAGE;
    }
    part->boundary_len = (uint16_t)boundary->len;
    part->boundary_hash = hash_boundary(buf_str(boundary));
    part->indexed = true;
}

bool holds_boundary(str text, const struct part *part)
{
    while (text.len) {
        const str line = str_cut_line(&text), name = str_skip(line, 2);
        for (const struct part *above = part ? part->parent : NULL; above && str_starts(line, "--");
             above = above->parent)
            if (above->boundary_len && above->boundary_len <= name.len &&
                above->boundary_hash == hash_boundary(str_head(name, above->boundary_len)))
                return true;
    }
    return false;
}
