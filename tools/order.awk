# Turns tools/hot-functions into a linker script.
BEGIN { print "SECTIONS { .text.hot : {" }
!/^#/ { for (i = 1; i <= NF; i++) printf "*(.text.%s .text.%s.* .text.startup.%s)\n", $i, $i, $i }
END { print "} } INSERT BEFORE .text;" }
