package csv

import (
	"bytes"
	"cmp"
	"slices"
	"strings"
	"unicode/utf8"
)

const usualDelimiters = ",;\t|"

// sepLine returns the delimiter in Excel's first line "sep=;", or 0.
func sepLine(head []byte, opts *Options) rune {
	const prefix = "sep="
	line := head[:nextLineEnd(head, 0)]
	if rest, ok := bytes.CutPrefix(line, []byte(`"`)); ok {
		line = bytes.Replace(rest, []byte(`"`), nil, 1)
	}
	if len(line) <= len(prefix) || !bytes.EqualFold(line[:len(prefix)], []byte(prefix)) {
		return 0
	}
	r, size := utf8.DecodeRune(line[len(prefix):])
	// A spreadsheet that saves the line again pads it with empty fields.
	if !opts.canDelimit(r) || len(bytes.Trim(line[len(prefix)+size:], string(r)+" ")) > 0 {
		return 0
	}
	return r
}

// table is how the start of a file looks under one delimiter.
type table struct {
	*sample
	grammar *grammar
	top     int   // the first row that is no title
	doubt   error // whether that is so
}

// fitting counts the rows with as many fields as the first, if that has several.
func (t *table) fitting() (n int) {
	for _, r := range t.rows[t.top:] {
		if width := len(r.values); width > 1 && width == len(t.rows[t.top].values) {
			n++
		}
	}
	return n
}

// commonWidth returns the most frequent number of fields above one, and its frequency.
func (s *sample) commonWidth() (width, count int) {
	counts := map[int]int{}
	for _, r := range s.rows {
		if w := len(r.values); w > 1 {
			if counts[w]++; counts[w] >= count {
				width, count = w, counts[w]
			}
		}
	}
	return width, count
}

// hasStrays reports whether a field below the first row has another delimiter, other than in a number.
func (t *table) hasStrays() bool {
	for _, r := range t.rows[t.top+1:] {
		for i, value := range r.values {
			if !r.quoted[i] && strings.ContainsAny(value, usualDelimiters) && t.kindOf(value) != kindNumber {
				return true
			}
		}
	}
	return false
}

// chooseTable picks the delimiter that splits the first row and gives the next ones as
// many fields. If none does so for all, it picks the closest, and parsing then reports
// the line at fault. It returns a table even with an error.
func (g *grammar) chooseTable(head []byte, whole bool, chosen rune, opts *Options) (*table, error) {
	under := func(delimiter rune) *table {
		t := &table{sample: newSample(newDialect(delimiter, opts), head, whole), grammar: g}
		t.allowTrailing()
		if opts.SkipLines == nil && (opts.Header == nil || *opts.Header) {
			t.skipTitle(opts)
		}
		return t
	}
	if chosen == 0 && opts.canDelimit(opts.Implied) {
		if !bytes.ContainsRune(head, opts.Implied) {
			if t, err := detect(head, under, opts); t.fitting() > 0 {
				return t, err
			}
		}
		chosen = opts.Implied
	}
	if chosen != 0 {
		t := under(chosen)
		return t, t.doubt
	}
	return detect(head, under, opts)
}

// allowTrailing lengthens the first row if only the others end in a delimiter.
func (s *sample) allowTrailing() {
	if len(s.rows) < 2 {
		return
	}
	first := &s.rows[0]
	width := len(first.values)
	if width > 1 && !slices.ContainsFunc(s.rows[1:], func(r row) bool { return len(r.values) != width+1 || r.values[width] != "" || r.quoted[width] }) {
		first.values, first.quoted = append(first.values, ""), append(first.quoted, false)
	}
}

// detect tries the usual delimiters.
func detect(head []byte, under func(delimiter rune) *table, opts *Options) (*table, error) {
	var all, perfect []*table
	for _, delimiter := range usualDelimiters {
		if opts.canDelimit(delimiter) && (all == nil || bytes.ContainsRune(head, delimiter)) {
			t := under(delimiter)
			if all = append(all, t); len(t.rows) > 0 && t.fitting() == len(t.rows)-t.top {
				perfect = append(perfect, t)
			}
		}
	}
	if len(perfect) > 0 {
		return chooseAmong(perfect)
	}
	if t := slices.MaxFunc(all, func(a, b *table) int { return cmp.Compare(a.fitting(), b.fitting()) }); t.fitting() > 0 {
		return t, t.doubt
	}
	if opts.canDelimit(';') && !bytes.Contains(head, []byte(";")) {
		if t := under(';'); t.isColumnOfNumbers() && all[0].splitsAny() {
			return t, nil
		}
	}
	// A table under a title must not pass for one column of text. With commas it
	// cannot, since its rows are ragged.
	for _, t := range all[1:] {
		if width, count := t.commonWidth(); count > 1 && 2*count > len(t.rows) {
			return t, faultAt(t.rows[0].start, "the first row has one field but most rows have %d, separated by %q; "+
				"skip a title above the header with %s, or read a single column by choosing a comma with %s",
				width, t.delimiter, option("SkipLines"), option("Delimiter"))
		}
	}
	return all[0], nil
}

func (t *table) splitsAny() bool {
	width, _ := t.commonWidth()
	return width > 0
}

// isColumnOfNumbers reports whether all below the first row are, as 1,5 is without a delimiter.
func (t *table) isColumnOfNumbers() bool {
	return len(t.rows) > 1 && !slices.ContainsFunc(t.rows[1:], func(r row) bool {
		return len(r.values) != 1 || t.kindOf(r.values[0]) != kindNumber && t.kindOf(r.values[0]) != kindNone
	})
}

// chooseAmong prefers the table that skips the least, and then one that explains all delimiters.
func chooseAmong(tables []*table) (*table, error) {
	start := func(t *table) int { return t.rows[t.top].start }
	least := start(slices.MinFunc(tables, func(a, b *table) int { return cmp.Compare(start(a), start(b)) }))
	tables = slices.DeleteFunc(tables, func(t *table) bool { return start(t) > least })
	if clean := slices.DeleteFunc(slices.Clone(tables), (*table).hasStrays); len(clean) > 0 {
		tables = clean
	}
	if len(tables) > 1 {
		return tables[0], faultAt(least, "both %q and %q could be the delimiter; choose one with %s",
			tables[0].delimiter, tables[1].delimiter, option("Delimiter"))
	}
	return tables[0], tables[0].doubt
}
