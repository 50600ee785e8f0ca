/* Seeded property tests. Each function tries one random example, and exits if it fails. */
#ifndef TESTS_PROPERTY_PROPERTY_H
#define TESTS_PROPERTY_PROPERTY_H

#include "base/sink.h"

/* A number below `bound`. */
size_t below(size_t bound);
/* Joins up to `most` pieces, chosen from a list separated by "|". The text lasts for the example.
 */
str random_text(const char *pieces, size_t most);
/* Writes the text in blocks of random sizes, and closes the sink. */
void write_in_pieces(struct sink *sink, str text);
/* Chooses among the vector paths that this processor has; the plain one too, unless `some`. */
void choose_vectors(bool some);
/* On failure, prints both texts of the example. */
void expect(bool holds, str first, str second);

void any_split_decodes_alike(void);
void charsets_round_trip(void);
void vectors_equal_plain_code(void);
void scans_equal_plain_loops(void);
void plain_words_need_no_decoding(void);
void address_list_equals_visit(void);
void documents_read_alike_at_every_split(void);
void zip_members_end_at_every_offset(void);
void keyset_equals_plain_search(void);
void wildcards_equal_backtracking(void);
void regexes_equal_a_naive_matcher(void);
void regexes_share_a_search(void);
void rc_searches_agree(void);
void rc_matches_equal_position_sets(void);
void rc_long_literals_equal_position_sets(void);
void long_key_equals_plain_search(void);
void hopeless_rc_patterns_never_match(void);
void text_search_equals_memmem(void);
void skipping_loses_no_match(void);

#endif
