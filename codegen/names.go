package codegen

import (
	"strings"

	"github.com/quiver-frame/quiver/internal/ident"
)

// reserved holds the lower-case words that mean something in a kernel: C++'s,
// the compiler's, the headers' and those that every nest declares.
var reserved = func() map[string]bool {
	words := map[string]bool{}
	for w := range strings.FieldsSeq(`
		alignas alignof and and_eq asm auto bitand bitor bool break case catch char char8_t char16_t char32_t
		class compl concept const consteval constexpr constinit const_cast continue co_await co_return co_yield
		decltype default delete do double dynamic_cast else enum explicit export extern false float for friend
		goto if inline int long mutable namespace new noexcept not not_eq nullptr operator or or_eq private
		protected public register reinterpret_cast requires return short signed sizeof static static_assert
		static_cast struct switch template this thread_local throw true try typedef typeid typename union
		unsigned using virtual void volatile wchar_t while xor xor_eq typeof linux unix errno stdin stdout stderr
		i8 i16 i32 i64 i128 u8 u16 u32 u64 u128 omp_get_thread_num std qv q run morsels morsel thread p at`) {
		words[w] = true
	}
	return words
}()

// names hands out C++ identifiers that differ from each other. They are in
// lower case, so none is a macro or one of the generated types and functions.
type names struct{ taken ident.Set }

func newNames() *names { return &names{} }

func (n *names) fresh(hint string) string {
	base := sanitize(hint)
	if strings.HasPrefix(base, "qv_") || base == "qv" {
		base = "v" + base
	}
	return n.taken.Fresh(base, func(name string) bool { return reserved[name] })
}

// sanitize keeps the ASCII letters and digits of a name, in lower case. Underscores
// stand for what lay between them, and part the words of a name in camel case.
func sanitize(name string) string {
	kept := make([]byte, 0, len(name)+4)
	for i, previous := 0, byte(0); i < len(name); previous, i = name[i], i+1 {
		c, upper := name[i], 'A' <= name[i] && name[i] <= 'Z'
		if !isAlphanumeric(c) {
			continue
		}
		if len(kept) > 0 && (!isAlphanumeric(previous) || upper && previous >= 'a') {
			kept = append(kept, '_')
		}
		if upper {
			c += 'a' - 'A'
		}
		kept = append(kept, c)
	}
	if len(kept) == 0 || kept[0] <= '9' {
		return "v" + string(kept)
	}
	return string(kept)
}

func isAlphanumeric(c byte) bool { return '0' <= c && c <= '9' || 'a' <= c|0x20 && c|0x20 <= 'z' }
