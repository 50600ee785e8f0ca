/* The base64 stage. Junk is skipped, padding is optional, and data may go on after padding. */
#include "base/base64.h"
#include "base/vector.h"
#include "mime/transfer.h"

static void take_byte(struct base64_stage *self, char c)
{
    const int value = base64_value(c);
    if (c == '=')
        self->digits = 0;
    if (value < 0)
        return;
    self->bits = self->bits << 6 | (uint32_t)value;
    if (self->digits)
        stage_put(&self->stage, (char)(self->bits >> (6 - 2 * self->digits)));
    self->digits = (self->digits + 1) % 4;
}

enum { VECTOR = 32 };

/*
 * Decodes 32 digits into 24 bytes at `out`, which needs room for 32. Returns one bit for each input
 * byte that is not a base64 digit.
 */
typedef unsigned vector_decoder(const char *in, char *out);

#ifdef HAVE_VECTORS
static inline unsigned decode_lanes(const char *in, char *out)
{
    typedef uint32_t quads __attribute__((vector_size(LANES)));
    const lanes text = lanes_at(in), upper = lanes_within(text, 'A', 'Z'),
                lower = lanes_within(text, 'a', 'z'), digit = lanes_within(text, '0', '9'),
                plus = (lanes)(text == '+'), slash = (lanes)(text == '/');
    const quads values = (quads)(((text - 'A') & upper) | ((text - ('a' - 26)) & lower) |
                                 ((text + (52 - '0')) & digit) | (plus & 62) | (slash & 63));
    const quads bytes = (values << 2 & 0xfc) | (values >> 12 & 0x3) | (values << 4 & 0xf000) |
                        (values >> 10 & 0xf00) | (values << 6 & 0xc00000) |
                        (values >> 8 & 0x3f0000);
    for (size_t i = 0; i < 4; i++)
        memcpy(out + 3 * i, &(uint32_t){bytes[i]}, sizeof(uint32_t));
    return (unsigned)lanes_bits(~(upper | lower | digit | plus | slash));
}

static inline unsigned decode_basic(const char *in, char *out)
{
    const unsigned first = decode_lanes(in, out);
    return first | decode_lanes(in + LANES, out + (size_t)LANES / 4 * 3) << LANES;
}
#endif

#ifdef HAVE_AVX2
AVX2_FUNCTION static inline unsigned decode_avx2(const char *in, char *out)
{
    /*
     * `rows` is indexed by a byte's low nibble, and has a bit for each high nibble that makes it a
     * digit. `row_bit` gives a high nibble's bit, and `offset` what to add to get the digit's
     * value.
     */
    static const uint8_t rows[16] = {0xa8, 0xf8, 0xf8, 0xf8, 0xf8, 0xf8, 0xf8, 0xf8,
                                     0xf8, 0xf8, 0xf0, 0x54, 0x50, 0x50, 0x50, 0x54};
    static const uint8_t row_bit[16] = {1, 2, 4, 8, 16, 32, 64, 128};
    static const int8_t offset[16] = {0,    63 - '/', 62 - '+', 52 - '0',
                                      -'A', -'A',     26 - 'a', 26 - 'a'};
    static const int8_t big_endian[16] = {2, 1, 0, 6, 5, 4, 10, 9, 8, 14, 13, 12};

    const __m256i text = avx2_load(in);
    const __m256i high = _mm256_and_si256(_mm256_srli_epi32(text, 4), _mm256_set1_epi8(15));
    const __m256i valid = _mm256_and_si256(_mm256_shuffle_epi8(avx2_table(rows), text),
                                           _mm256_shuffle_epi8(avx2_table(row_bit), high));
    const __m256i row = _mm256_add_epi8(high, _mm256_cmpeq_epi8(text, _mm256_set1_epi8('/')));
    const __m256i values = _mm256_add_epi8(text, _mm256_shuffle_epi8(avx2_table(offset), row));
    const __m256i pairs = _mm256_maddubs_epi16(values, _mm256_set1_epi16(0x0140));
    const __m256i groups = _mm256_madd_epi16(pairs, _mm256_set1_epi32(0x00011000));
    const __m256i bytes = _mm256_shuffle_epi8(groups, avx2_table(big_endian));
    _mm256_storeu_si256(
        (void *)out, _mm256_permutevar8x32_epi32(bytes, _mm256_setr_epi32(0, 1, 2, 4, 5, 6, 0, 0)));
    return avx2_zeros(valid);
}
#endif

/* Decodes whole groups of four digits, and skips line ends between them. Returns the bytes used. */
INLINED size_t take_groups_with(vector_decoder *decode_vector, struct stage *stage, str block)
{
    size_t at = 0, len = stage->len;
    while (at + VECTOR + 2 <= block.len && len + VECTOR <= STAGE_BYTES) {
        const unsigned non_digits = decode_vector(block.data + at, stage->out + len);
        if (!non_digits) {
            at += VECTOR;
            len += (size_t)VECTOR / 4 * 3;
            continue;
        }
        /* Lines of 76 digits, the usual kind, get a branch that the processor can predict. */
        if (non_digits == 1U << 12 && block.data[at + 12] == '\n') {
            at += 13;
            len += 9;
            continue;
        }
        const size_t groups = (size_t)__builtin_ctz(non_digits) / 4;
        at += groups * 4;
        len += groups * 3;
        at += block.data[at] == '\r';
        if (block.data[at] != '\n')
            break;
        at++;
    }
    stage->len = len;
    return at;
}

#ifdef HAVE_AVX2
AVX2_FUNCTION static size_t take_groups_avx2(struct stage *stage, str block)
{
    return take_groups_with(decode_avx2, stage, block);
}
#endif

static size_t take_groups(struct stage *stage, str block)
{
#ifdef HAVE_AVX2
    if (cpu_vectors == VECTORS_AVX2)
        return take_groups_avx2(stage, block);
#endif
#ifdef HAVE_VECTORS
    if (cpu_vectors)
        return take_groups_with(decode_basic, stage, block);
#endif
    (void)take_groups_with, (void)stage, (void)block;
    return 0;
}

static bool write_base64(struct sink *sink, str block)
{
    struct base64_stage *self = (struct base64_stage *)sink;
    while (block.len) {
        if (!self->digits)
            block = str_skip(block, take_groups(&self->stage, block));
        take_byte(self, block.data[0]);
        block = str_skip(block, 1);
    }
    return !self->stage.stopped;
}

struct sink *base64_stage_init(struct base64_stage *self, struct sink *next)
{
    self->bits = self->digits = 0;
    return stage_init(&self->stage, write_base64, NULL, next);
}
