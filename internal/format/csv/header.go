package csv

import (
	"slices"
	"strconv"
	"strings"
)

// kind is as much of a value's form as tells a name from the data below it.
type kind int

const (
	kindNone kind = iota // NULL, or a word such as nan
	kindText
	kindNumber
	kindMoment
	kindBool
)

func (t *table) kindOf(value string) kind {
	s := trim([]byte(value))
	var e evidence
	t.grammar.observe(&e, s)
	all := e.common | e.point | e.comma | e.dayFirst | e.monthFirst
	switch {
	case t.grammar.isNull(s), all.has(formNonFinite):
		return kindNone
	case all.has(numberForms):
		return kindNumber
	case (all | e.formatted).has(momentForms):
		return kindMoment
	case (all | e.formatted).has(formBool):
		return kindBool
	}
	return kindText
}

// below returns the values of a column under a row, in the rows of its width.
func (t *table) below(n, position int) (values []string, quoted bool) {
	for _, r := range t.rows[n+1:] {
		if len(r.values) == len(t.rows[n].values) {
			values, quoted = append(values, r.values[position]), quoted || r.quoted[position]
		}
	}
	return values, quoted
}

// commonKind returns the kind that nearly all values have, apart from NULLs.
func (t *table) commonKind(values []string) kind {
	var counts [kindBool + 1]int
	known := 0
	for _, value := range values {
		if k := t.kindOf(value); k != kindNone {
			counts[k]++
			if known++; known == 40 {
				break
			}
		}
	}
	for k, count := range counts {
		if 10*count >= 9*known {
			return kind(k)
		}
	}
	return kindText
}

// verdict is what the rows below say of a row.
type verdict struct {
	names  int   // how many of its fields cannot be values of their columns
	values []int // the positions of those that can, in columns that are not text
	series bool  // but those are years or positions, unlike what is below them
	maybe  bool  // or may be so
	nulls  bool  // it has a NULL above a column that is not text
}

// isClear reports whether the row is beyond doubt a header.
func (v verdict) isClear() bool { return v.series || v.names > 0 && (len(v.values) == 0 || v.maybe) }

func (t *table) judge(n int) (v verdict) {
	r := t.rows[n]
	for i, value := range r.values {
		values, quoted := t.below(n, i)
		own, common := t.kindOf(value), t.commonKind(values)
		// The first columns of a data frame are its index, and have no names.
		isIndex := !slices.ContainsFunc(r.values[:i+1], func(s string) bool { return s != "" })
		switch {
		case own == kindNone && common > kindText && !isIndex && !r.quoted[i]:
			v.nulls = true
		case own == kindNone, common == kindText, own == kindText && common == kindNone:
		case own != common && common != kindNone, r.quoted[i] && !quoted && !strings.Contains(value, string(t.delimiter)):
			v.names++
		case common != kindNone || len(values) == 0:
			v.values = append(v.values, i)
		}
	}
	v.series, v.maybe = t.isSeries(n, v.values)
	return v
}

// isSeries looks for names such as 2022,2023 or 0,1,2 at some positions of a row.
func (t *table) isSeries(n int, positions []int) (surely, maybe bool) {
	isYear := func(v int) bool { return 1900 <= v && v <= 2100 }
	years, counts, even, fractions := true, len(positions) > 1, len(positions) > 1, true
	var numbers []int
	for i, position := range positions {
		v, err := strconv.Atoi(strings.TrimSpace(t.rows[n].values[position]))
		values, _ := t.below(n, position)
		if err != nil || len(values) == 0 {
			return false, false
		}
		numbers = append(numbers, v)
		years, counts = years && isYear(v), counts && v == i
		if i > 0 {
			step := v - numbers[i-1]
			even = even && step == numbers[1]-numbers[0] && step != 0 && -10 <= step && step <= 10
		}
		for _, value := range values {
			other, err := strconv.Atoi(strings.TrimSpace(value))
			fractions = fractions && err != nil
			years = years && (err != nil || other < v-200 || other > v+200)
		}
	}
	if len(positions) == 0 {
		return false, false
	}
	unnamedIndex := t.rows[n].values[0] == "" && len(positions) == len(t.rows[n].values)-1 // as pandas writes it
	return years && (even || fractions) || counts && (fractions || unnamedIndex), years || counts && len(positions) > 2
}

// hasHeader takes the first row for one unless it fits the rows below.
func (t *table) hasHeader(opts *Options) (bool, error) {
	if opts.Header != nil {
		return *opts.Header, nil
	}
	first, v := t.rows[t.top], t.judge(t.top)
	repeats := slices.EqualFunc(first.values, opts.ColumnNames, func(a, b string) bool { return strings.EqualFold(strings.TrimSpace(a), b) })
	switch {
	case v.names > 0 || v.series || repeats:
		return true, nil
	case v.maybe, len(v.values) == 0 && (v.nulls || opts.ColumnNames != nil):
		return false, faultAt(first.start, "the first row could hold names or data; choose %s, or else %s", option("Header"), option("NoHeader"))
	}
	return len(v.values) == 0, nil
}

func (r row) filled() (n int) {
	for _, value := range r.values {
		if strings.TrimSpace(value) != "" {
			n++
		}
	}
	return n
}

func (r row) isRemark() bool {
	return len(r.values) > 0 && (strings.HasPrefix(r.values[0], "# ") || len(r.values) == 1 && strings.HasPrefix(r.values[0], "#"))
}

// isProse reports whether its delimiters are punctuation, as in "Sales, by region".
func (r row) isProse() bool {
	return len(r.values) > 1 && !slices.ContainsFunc(r.values[1:], func(s string) bool { return !strings.HasPrefix(s, " ") })
}

// isNames reports whether it has several fields of text from its start, and then only empty ones.
func (t *table) isNames(r row) bool {
	n := r.filled()
	return n > 1 && !r.isRemark() && !slices.ContainsFunc(r.values[:n], func(s string) bool { return t.kindOf(s) != kindText })
}

// skipTitle moves the top to the header, if there is one under rows that are not like the
// table's. What could as well be a ragged start of the table is left for parsing to refuse.
func (t *table) skipTitle(opts *Options) {
	width, _ := t.commonWidth()
	if width == 0 {
		t.skipTitleOfColumn(opts)
		return
	}
	most := 0 // of fields with a value, which is less than the width if some columns are empty
	for _, r := range t.rows {
		if len(r.values) == width {
			most = max(most, r.filled())
		}
	}
	last := t.rows[len(t.rows)-1]
	gap := 1 + slices.IndexFunc(t.rows[1:], func(r row) bool { return r.afterEmpty })
	isOdd := func(n int) bool {
		r := t.rows[n]
		return len(r.values) != width || 2*r.filled() <= most || r.isRemark() || r.isProse() && !last.isProse() ||
			r.filled() < most && (n < gap && !last.afterEmpty || n == 0 && r.values[0] != "" && len(t.rows) > 3)
	}
	n := 0
	for n < len(t.rows) && isOdd(n) {
		n++
	}
	if n == 0 || n == len(t.rows) {
		return
	}
	title, header, v := t.rows[:n], t.rows[n], t.judge(n)
	all := func(is func(row) bool) bool { return !slices.ContainsFunc(title, func(r row) bool { return !is(r) }) }
	lone := all(func(r row) bool { return r.filled() == 1 || r.isRemark() })
	padded := all(func(r row) bool { return len(r.values) == width })
	apart := header.afterEmpty && (n+1 == len(t.rows) || !t.rows[n+1].afterEmpty)
	allText := !slices.ContainsFunc(header.values, func(s string) bool { return t.kindOf(s) > kindText })
	lenient := opts.RaggedRows == RaggedPad || opts.RaggedRows == RaggedSkip
	// A title may have pairs such as "Account,123", but a row that starts with a number is data.
	hasData := !apart && !lone && slices.ContainsFunc(title, func(r row) bool { return len(r.values) > 0 && t.kindOf(r.values[0]) > kindText })
	hasNames := !apart && slices.ContainsFunc(title, func(r row) bool { return t.isNames(r) && (!r.isProse() || last.isProse()) })
	unsure := faultAt(title[0].start, "the first row could be a title, a header that lacks names, or data; "+
		"say how many lines are above the header with %s, or choose %s, or else %s", option("SkipLines"), option("Header"), option("NoHeader"))
	switch {
	case hasData:
	case all(func(r row) bool { return r.isRemark() && len(r.values) != width }):
		t.top = n
	case opts.Header != nil && (!lone || len(title[0].values) == width): // the first row can be the header that there is said to be
	case hasNames:
		if v.isClear() && padded {
			t.doubt = unsure
		}
	case v.isClear() && (lone || apart || padded || all(row.isProse) || !lenient && all(func(r row) bool { return len(r.values) < width })),
		lone && allText && apart && 2*n < len(t.rows):
		t.top = n
	case lone && allText && padded && len(title[0].values[0]) > 0 && t.kindOf(title[0].values[0]) == kindText:
		if most > 2 || n == 1 {
			t.doubt = unsure
		}
	}
}

// skipTitleOfColumn does the same for one column, where only remarks or an empty row set a
// title apart, and only values that are not text show the header.
func (t *table) skipTitleOfColumn(opts *Options) {
	kindAt := func(r row) kind { return t.kindOf(strings.Join(r.values, "")) }
	n := slices.IndexFunc(t.rows, func(r row) bool { return kindAt(r) > kindText }) - 1
	if n < 1 || len(t.rows)-n <= max(n, 2) || kindAt(t.rows[n]) != kindText ||
		slices.ContainsFunc(t.rows[n+1:], func(r row) bool { return kindAt(r) == kindText }) {
		return
	}
	apart := t.rows[n].afterEmpty || t.rows[n-1].filled() == 0
	if apart && opts.Header == nil || !slices.ContainsFunc(t.rows[:n], func(r row) bool { return !r.isRemark() }) {
		t.top = n
	}
}
