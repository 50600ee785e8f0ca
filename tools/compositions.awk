# Reads UnicodeData.txt, and writes a row for each character that is a pair of others.
BEGIN { FS = ";" }
$6 !~ /^</ && split($6, pair, " ") == 2 {
    printf "{0x%s, 0x%s, 0x%s},\n", substr("00" pair[1], length(pair[1]) - 3), substr("00" pair[2], length(pair[2]) - 3), $1 | "LC_ALL=C sort"
}
