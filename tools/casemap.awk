# Reads UnicodeData.txt and writes the tables that lib/match/casemap.c includes:
# for each character, its title case fully decomposed, in UTF-8 (RFC 5051).
# The table has two levels, of 64 characters to a block. Block 0 is that without any entry.

function number(hex,    i, value) {
    for (i = 1; i <= length(hex); i++)
        value = value * 16 + index("0123456789ABCDEF", substr(hex, i, 1)) - 1
    return value
}

function decomposed(code,    pieces, count, i, result) {
    if (!(code in decomposition))
        return code
    count = split(decomposition[code], pieces, " ")
    for (i = 1; i <= count; i++)
        result = result (i > 1 ? " " : "") decomposed(pieces[i])
    return result
}

function add_utf8(code,    count, i) {
    count = code < 128 ? 1 : code < 2048 ? 2 : code < 65536 ? 3 : 4
    for (i = count - 1; i > 0; i--) {
        text[size + i] = 128 + code % 64
        code = int(code / 64)
    }
    text[size] = code + (count == 1 ? 0 : 256 - 2 ^ (8 - count))
    size += count
}

BEGIN { FS = ";"; size = 0 }

{
    codes[NR] = $1 ""
    sub(/<.*> /, "", $6)
    if ($6 != "")
        decomposition[$1 ""] = $6 ""
    if ($15 != "")
        title[$1 ""] = $15 ""
}

END {
    for (n = 1; n <= NR; n++) {
        code = codes[n]
        folded = decomposed(code in title ? title[code] : code)
        if (folded "." == code ".")
            continue
        start = size
        count = split(folded, pieces, " ")
        for (i = 1; i <= count; i++)
            add_utf8(number(pieces[i]))
        longest = size - start > longest ? size - start : longest
        last_block = int(number(code) / 64)
        if (!(last_block in block_number))
            block_number[last_block] = ++blocks
        entry[block_number[last_block] * 64 + number(code) % 64] = start "," (size - start)
    }
    printf "static const uint8_t casemap_blocks[] = {"
    for (i = 0; i <= last_block; i++)
        printf "%s%d,", i % 20 ? "" : "\n    ", block_number[i]
    printf "\n};\nstatic const struct casemap_entry casemap_entries[] = {"
    for (i = 0; i < (blocks + 1) * 64; i++)
        printf "%s{%s},", i % 8 ? "" : "\n    ", i in entry ? entry[i] : "0,0"
    print "\n};"
    printf "static const unsigned char casemap_text[] = {"
    for (i = 0; i < size; i++)
        printf "%s%d,", i % 20 ? "" : "\n    ", text[i]
    print "\n    0,0,0,0 /* so that four bytes can be read anywhere */\n};"
    printf "_Static_assert(%d <= CASEMAP_MAX_BYTES && %d <= UINT16_MAX, \"tables fit\");\n", longest, size
}
