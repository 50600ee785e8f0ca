#include "mime/documents/zip.h"

#include <zlib.h>

#define DESCRIPTOR_MAGIC "PK\7\10"
#define DIRECTORY_MAGIC "PK\1\2"

/* Where the fields of a member's header lie. */
enum { AT_FLAGS = 6, AT_METHOD = 8, AT_COMPRESSED_SIZE = 18, AT_NAME_LEN = 26, AT_EXTRAS_LEN = 28 };
enum { HEADER_BYTES = 30, ZIP64_EXTRA = 1 };
enum { FLAG_ENCRYPTED = 1, FLAG_HAS_DESCRIPTOR = 8, METHOD_STORED = 0, METHOD_DEFLATED = 8 };
/*
 * A data descriptor follows a member's data and gives its sizes. These are its lengths without the
 * optional magic.
 */
enum { DESCRIPTOR_BYTES = 12, ZIP64_DESCRIPTOR_BYTES = 20 };
enum { BLOCK_BYTES = 4096, HEADER_COST = 512 };

/* A "PK" that find_magic has found. */
struct magic_match {
    str block;
    size_t index;    /* in `block`, which has room for a data descriptor on either side */
    uint64_t offset; /* from where the search began */
};

/* Returns whether the match is the one searched for. It may adjust `offset`. */
typedef bool magic_test(struct magic_match *match);

static bool is_member_start(struct magic_match *match)
{
    return str_starts(str_skip(match->block, match->index), ZIP_MEMBER_MAGIC);
}

/*
 * Whether the member's data ends at this match, or at a descriptor without magic just before it.
 * The data may itself be an archive, so a descriptor counts only if its size is that of the data so
 * far.
 */
static bool is_data_end(struct magic_match *match)
{
    const str magic = str_skip(match->block, match->index);
    if (str_starts(magic, DESCRIPTOR_MAGIC))
        return little_endian(magic, 8, 4) == (uint32_t)match->offset;
    if (!str_starts(magic, ZIP_MEMBER_MAGIC) && !str_starts(magic, DIRECTORY_MAGIC))
        return false;
    for (size_t len = DESCRIPTOR_BYTES; len <= ZIP64_DESCRIPTOR_BYTES && len < match->index;
         len += 8) {
        if (little_endian(match->block, match->index - len + 4, 4) ==
            (uint32_t)(match->offset - len)) {
            match->offset -= len;
            return true;
        }
    }
    return false;
}

/* The distance from `from` to the first match that `is_wanted`, or to the end of the file. */
static uint64_t find_magic(const struct file *file, uint64_t from, magic_test *is_wanted)
{
    enum { BEHIND = ZIP64_DESCRIPTOR_BYTES + 1, AHEAD = DESCRIPTOR_BYTES };
    char buffer[BLOCK_BYTES];
    for (uint64_t start = 0;; start += sizeof buffer - BEHIND - AHEAD) {
        const str block = file_read(file, from + start, buffer, sizeof buffer);
        const size_t end = block.len == sizeof buffer ? block.len - AHEAD : block.len;
        for (size_t i = start ? BEHIND : 0; i < end; i++) {
            if (buffer[i] != 'P' || str_at(block, i + 1) != 'K')
                continue;
            struct magic_match match = {block, i, start + i};
            if (is_wanted(&match))
                return match.offset;
        }
        if (block.len < sizeof buffer)
            return start + block.len;
    }
}

/* The compressed size in the Zip64 record among a header's extra fields, or 0. */
static uint64_t zip64_compressed_size(const struct file *file, uint64_t from, size_t len)
{
    char buffer[BLOCK_BYTES];
    for (str rest = file_read(file, from, buffer, min_size(len, sizeof buffer)); rest.len;) {
        const str field = str_head(str_skip(rest, 4), (size_t)little_endian(rest, 2, 2));
        if (little_endian(rest, 0, 2) == ZIP64_EXTRA) /* the uncompressed size comes first */
            return little_endian(field, field.len >= 16 ? 8 : 0, 6);
        rest = str_skip(rest, 4 + field.len);
    }
    return 0;
}

static void read_name(struct zip_reader *zip, uint64_t from, size_t len)
{
    const size_t kept = min_size(len, sizeof zip->name_buffer);
    zip->name = file_read(zip->file, from + len - kept, zip->name_buffer, kept);
    for (size_t i = 0; i < zip->name.len; i++)
        if (zip->name_buffer[i] == '\\')
            zip->name_buffer[i] = '/';
    zip->name = str_skip(zip->name, str_starts(zip->name, "/"));
}

/* Makes the member with this header the current one, and returns whether it can be read. */
static bool enter_member(struct zip_reader *zip, str header)
{
    const uint64_t flags = little_endian(header, AT_FLAGS, 2),
                   method = little_endian(header, AT_METHOD, 2);
    const size_t name_len = (size_t)little_endian(header, AT_NAME_LEN, 2),
                 extras_len = (size_t)little_endian(header, AT_EXTRAS_LEN, 2);
    read_name(zip, zip->next + HEADER_BYTES, name_len);
    zip->from = zip->next + HEADER_BYTES + name_len + extras_len;
    zip->len = little_endian(header, AT_COMPRESSED_SIZE, 4);
    if (zip->len == UINT32_MAX)
        zip->len = zip64_compressed_size(zip->file, zip->from - extras_len, extras_len);
    if (!zip->len && flags & FLAG_HAS_DESCRIPTOR)
        zip->len = find_magic(zip->file, zip->from, is_data_end);
    zip->next = zip->from + zip->len;
    zip->is_deflated = method == METHOD_DEFLATED;
    return zip->len && !(flags & FLAG_ENCRYPTED) && (zip->is_deflated || method == METHOD_STORED);
}

bool zip_next(struct zip_reader *zip)
{
    char buffer[HEADER_BYTES];
    while (spend_room(zip->room, HEADER_COST)) {
        const str header = file_read(zip->file, zip->next, buffer, sizeof buffer);
        if (header.len < sizeof buffer)
            return false;
        if (!str_starts(header, ZIP_MEMBER_MAGIC))
            zip->next += 1 + find_magic(zip->file, zip->next + 1, is_member_start);
        else if (enter_member(zip, header))
            return true;
    }
    return false;
}

static str read_data(const struct zip_reader *zip, uint64_t at, char buffer[BLOCK_BYTES])
{
    const uint64_t left = zip->len - at;
    return file_read(zip->file, zip->from + at, buffer,
                     left < BLOCK_BYTES ? (size_t)left : BLOCK_BYTES);
}

/* Returns whether more input is wanted. */
static bool inflate_block(z_stream *inflater, str block, uint64_t *room, struct sink *sink)
{
    char out[BLOCK_BYTES];
    const uLong before = inflater->total_out;
    inflater->next_in = (Bytef *)block.data;
    inflater->avail_in = (uInt)block.len;
    do {
        inflater->next_out = (Bytef *)out;
        inflater->avail_out = sizeof out;
        const int status = inflate(inflater, Z_NO_FLUSH);
        if (status == Z_MEM_ERROR)
            out_of_memory();
        const str text = {out, sizeof out - inflater->avail_out};
        const bool has_room = spend_room(room, text.len);
        if (!sink_write(sink, text) || !has_room || (status != Z_OK && status != Z_BUF_ERROR))
            return false;
    } while (!inflater->avail_out);
    /* Input that inflates to little or nothing still takes time, so it is charged too. */
    return inflater->total_out - before >= block.len / 2 || spend_room(room, 2 * block.len);
}

void zip_unpack(const struct zip_reader *zip, struct sink *sink)
{
    char buffer[BLOCK_BYTES];
    z_stream inflater = {0};
    if (zip->is_deflated && inflateInit2(&inflater, -MAX_WBITS) != Z_OK)
        out_of_memory();
    uint64_t at = 0;
    for (bool goes_on = *zip->room > 0; goes_on;) {
        const str block = read_data(zip, at, buffer);
        at += block.len;
        goes_on = block.len &&
                  (zip->is_deflated ? inflate_block(&inflater, block, zip->room, sink)
                                    : sink_write(sink, block) && spend_room(zip->room, block.len));
    }
    if (zip->is_deflated)
        (void)inflateEnd(&inflater);
    sink_close(sink);
}
