# Reads UnicodeData.txt, and writes a row for each character that is a combining mark, or is
# canonically one or two others: its number, those two, and its combining class.
BEGIN { FS = ";" }
{ count = $6 ~ /^</ ? 0 : split($6, parts, " ") }
count || $4 != 0 {
    printf "{0x%s, 0x%s, 0x%s, %d},\n", $1, (count ? parts[1] : 0), (count == 2 ? parts[2] : 0), $4
}
