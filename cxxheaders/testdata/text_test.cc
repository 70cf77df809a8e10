#include <memory>
#include <string>

#include "check.h"
#include "fn_text_search.h"
#include "fn_text_trim.h"

namespace {

// Random text in an allocation of just its size, so that a sanitizer sees any read outside it.
struct ExactText {
  std::unique_ptr<char[]> bytes;
  qv::Str str;
  ExactText(Random& random, i64 size, std::string_view alphabet) : bytes(new char[size]), str{bytes.get(), size} {
    for (i64 i = 0; i < size; ++i) bytes[i] = alphabet[random.below(alphabet.size())];
  }
  std::string_view view() const { return {str.data, u64(str.size)}; }
};

}  // namespace

TEST(search_finds_the_first_occurrence_at_every_size) {
  Random random{1};
  for (i64 size = 0; size < 100; ++size)
    for (i64 needle_size = 0; needle_size < 70; ++needle_size)
      for (const char* alphabet : {"ab", "abc\xff", "aaaaaaaaaaaaaaaaaaab"}) {
        CASE("%ld in %ld of %s", needle_size, size, alphabet);
        const ExactText text(random, size, alphabet), needle(random, needle_size, alphabet);
        CHECK(qv::text::search(text.str, needle.str) == i64(text.view().find(needle.view())));
      }
}

TEST(characters_of_broken_text_are_the_same_from_either_end) {
  using qv::text::Chars;
  Random random{2};
  for (int round = 0; round < 20000; ++round) {
    CASE("round %d", round);
    const ExactText text(random, random.below(12), "a \x80\x90\xa0\xbf\xc2\xe0\xe2\xed\xf0\xf4\xff");
    const i64 count = Chars::count(text.str), n = random.below(count + 1);
    CHECK(Chars::front(text.str, n) + Chars::back(text.str, count - n) == text.str.size);
    CHECK(qv::text::trim<qv::text::BothEnds>(text.str, text.str).size == 0);
  }
}
