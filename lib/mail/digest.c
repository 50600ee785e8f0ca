/*
 * Digests are stored in state files and file names. Changing the hash needs new formats for those.
 */
#include "mail/digest.h"

#include <sha512.h>
#include <string.h>

struct hasher {
    struct sink sink;
    SHA512_CTX context;
    size_t held_returns; /* CRs that are dropped if an LF follows */
    bool is_inside_line;
};

static void hash(struct hasher *hasher, str text)
{
    SHA512_Update(&hasher->context, (const uint8_t *)text.data, text.len);
    hasher->is_inside_line = text.data[text.len - 1] != '\n';
}

static bool write_hasher(struct sink *sink, str block)
{
    struct hasher *hasher = (struct hasher *)sink;
    while (block.len) {
        const str plain = str_head(block, str_find(block, '\r'));
        if (plain.len) {
            for (; hasher->held_returns && plain.data[0] != '\n'; hasher->held_returns--)
                hash(hasher, STR("\r"));
            hasher->held_returns = 0;
            hash(hasher, plain);
        }
        hasher->held_returns += plain.len < block.len;
        block = str_skip(block, plain.len + 1);
    }
    return true;
}

static bool is_status_letter(char c)
{
    return is_space(c) || (c >= 'A' && c <= 'Z');
}

/*
 * Whether a mail reader or synchroniser keeps its own state in this field. Status and X-Status
 * count only if they hold nothing but flag letters, since senders use those names too.
 */
static bool is_client_state(const struct field *field)
{
    const str name = field_name(field);
    if (str_in(name, "Status X-Status"))
        return str_all(str_skip(field_whole(field), name.len + 1), is_status_letter);
    return str_in(name, "Content-Length Lines X-Keywords X-Label X-UID X-UIDL X-IMAP X-IMAPbase "
                        "X-TUID X-OfflineIMAP X-Gmail-Labels X-Evolution X-Mozilla-Status "
                        "X-Mozilla-Status2 X-Mozilla-Keys");
}

struct digest message_digest(const struct message *message)
{
    struct hasher hasher = {.sink.write = write_hasher};
    const struct header *header = &message->original_header;
    uint8_t whole[SHA512_DIGEST_LENGTH];
    struct digest digest;
    SHA512_Init(&hasher.context);
    for (size_t i = 0; i < header->count; i++)
        if (!is_client_state(&header->fields[i]))
            sink_write(&hasher.sink, field_whole(&header->fields[i]));
    if (hasher.is_inside_line)
        sink_write(&hasher.sink, STR("\n"));
    /* Writers of mboxes add the empty line and the last line end, where a message lacks them. */
    sink_write(&hasher.sink, STR("\n"));
    span_stream(message->root->body, &hasher.sink);
    if (hasher.is_inside_line)
        sink_write(&hasher.sink, STR("\n"));
    SHA512_Final(whole, &hasher.context);
    memcpy(digest.bytes, whole, sizeof digest.bytes);
    return digest;
}

int digest_compare(const void *first, const void *second)
{
    return memcmp(first, second, DIGEST_BYTES);
}

str digest_to_hex(struct digest digest, struct arena *arena)
{
    char text[2 * DIGEST_BYTES];
    for (size_t i = 0; i < sizeof text; i++)
        text[i] = "0123456789abcdef"[i % 2 ? digest.bytes[i / 2] & 15 : digest.bytes[i / 2] >> 4];
    return arena_copy(arena, (str){text, sizeof text});
}

bool digest_from_hex(str text, struct digest *digest)
{
    for (size_t i = 0; i < DIGEST_BYTES; i++) {
        const int byte = hex_pair(str_skip(text, 2 * i));
        if (byte < 0)
            return false;
        digest->bytes[i] = (uint8_t)byte;
    }
    return true;
}
