package csv

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/quiver-frame/quiver/internal/format/scan"
)

// layout is what the start of a file says about all of its rows.
type layout struct {
	*dialect
	*grammar
	width  int
	names  []string
	named  int // the columns up to the last that has a name in the file or from the user
	ragged Ragged

	bare      bool // nothing shows a spreadsheet: no byte-order mark, CR, semicolon or title
	spaced    bool // a space follows each delimiter, so text is trimmed too
	allQuoted bool // so quotes do not tell the empty string from NULL
	keepEmpty bool // a row of only delimiters is one of NULLs
}

const (
	headSize   = 256 << 10
	sampleRows = 200
	enoughRows = 3 // for which the head grows
)

// row is a record from the start of a file.
type row struct {
	start, end int
	values     []string // as they are between any quotes; none if the record is faulty
	quoted     []bool
	afterEmpty bool // an empty record is above it
}

// sample is the first records that are not empty, under one delimiter.
type sample struct {
	*dialect
	rows  []row
	short bool // the head was too short for enough of them
}

// newSample takes the records of head, which may be the whole file.
func newSample(d *dialect, head []byte, whole bool) *sample {
	s := &sample{dialect: d}
	var cells []cell
	var r row
	for r.end < len(head) && len(s.rows) < sampleRows {
		var err error
		r.start = r.end
		if cells, r.end, err = d.record(cells[:0], head, r.start); r.end == len(head) && !whole {
			break
		}
		if err != nil {
			cells, r.end = cells[:0], skipLineEnd(head, nextLineEnd(head, r.start))
		} else if d.isEmpty(cells, head) {
			r.afterEmpty = r.afterEmpty || len(cells) > 0
			continue
		}
		r.values, r.quoted = make([]string, len(cells)), make([]bool, len(cells))
		for i, c := range cells {
			value := c.of(head)
			if r.quoted[i] = d.isQuoted(c, head); r.quoted[i] {
				value = d.unescape(bytes.Clone(value))
			}
			r.values[i] = string(value)
		}
		s.rows, r = append(s.rows, r), row{end: r.end}
		if errors.Is(err, errUnclosed) || r.end > headSize && len(s.rows) >= enoughRows {
			break
		}
	}
	s.short = !whole && len(s.rows) < enoughRows
	return s
}

var jsonStart = regexp.MustCompile(`^\s*(\[\s*)?\{\s*"[^"]*"\s*:`)

// find settles the layout, and skips all that is above the rows.
func (l *layout) find(c *cutter, opts *Options) error {
	c.fill(headSize)
	if opts.Delimiter == 0 && opts.Quote == 0 && opts.SkipLines == nil && jsonStart.Match(c.ahead[:min(len(c.ahead), 1024)]) {
		return errors.New("it is JSON or JSON Lines; read it with frame.ScanJSON or --input-format json")
	}
	declared := sepLine(c.ahead, opts)
	skip := 0
	if opts.SkipLines != nil {
		skip = *opts.SkipLines
	}
	if declared != 0 {
		skip = max(skip, 1)
	}
	for range skip {
		if !c.skipLine() {
			break
		}
	}
	for size := headSize; ; size = min(8*size, maxRow+headSize) {
		c.fill(size + 1)
		if err := c.failure(); err != nil {
			return err
		}
		head, whole := c.ahead[:min(size, len(c.ahead))], len(c.ahead) <= size
		t, err := l.chooseTable(head, whole, cmp.Or(opts.Delimiter, declared), opts)
		switch {
		case t.short && size < maxRow:
			continue
		case len(t.rows) == 0 && !whole:
			return from(c.offset, t.tooLong(head))
		case len(t.rows) == 0 && opts.SkipLines != nil && *opts.SkipLines > 0:
			return wrong("SkipLines", "no row is left after %d lines", skip)
		case len(t.rows) == 0:
			return fmt.Errorf("%w: it has no header and no rows", scan.ErrEmpty)
		}
		// Junk is to be called so, and not a ragged row. The text may turn out to be in another encoding.
		if bad := checkStart(head[:t.rows[len(t.rows)-1].end], t.rows[t.top]); bad != nil {
			err = bad
		}
		l.bare = l.bare && skip == 0
		var start int
		if err == nil {
			start, err = l.adopt(t, head, opts)
		}
		if err != nil {
			return from(c.offset, err)
		}
		c.skip(start)
		return nil
	}
}

func checkStart(text []byte, first row) error {
	if err := checkText(text); err != nil {
		return err
	}
	if at := bytes.IndexByte(text[:first.end], 0); at >= 0 {
		return faultAt(at, "a zero byte: the file is not text, or needs its encoding set with %s", option("Encoding"))
	}
	return nil
}

// adopt takes the layout from a table, and returns where its rows start.
func (l *layout) adopt(t *table, head []byte, opts *Options) (start int, err error) {
	first := t.rows[t.top]
	if len(first.values) == 0 {
		_, _, err := t.record(nil, head, first.start)
		return 0, err
	}
	l.dialect, l.width, l.ragged = t.dialect, len(first.values), opts.RaggedRows
	hasHeader, err := t.hasHeader(opts)
	if err != nil {
		return 0, err
	}
	if t.top > 0 {
		start = first.start
	}
	if !hasHeader && opts.ColumnNames != nil && (l.ragged == RaggedPad || l.ragged == RaggedSkip) {
		l.width = len(opts.ColumnNames)
	}
	names := make([]string, l.width)
	l.named = l.width
	if hasHeader {
		start, l.named = first.end, 1
		for i, name := range first.values {
			if names[i] = strings.TrimSpace(name); names[i] != "" || first.quoted[i] && slices.Contains(first.quoted, false) {
				l.named = i + 1
			}
		}
	}
	if opts.ColumnNames != nil {
		clear(names)
		l.named = copy(names, opts.ColumnNames)
	}
	l.names = scan.UniqueNames(names)
	l.spaced, l.allQuoted = t.isSpaced(), t.isAllQuoted()
	l.bare = l.bare && t.top == 0 && !bytes.Contains(head[max(0, first.end-2):first.end], []byte("\r"))
	l.keepEmpty = l.width == 1 || l.bare && hasHeader && t.quotesOnlyNames()
	l.bare = l.bare && l.delimiter[0] != ';'
	if opts.SkipEmptyRows != nil {
		l.keepEmpty = !*opts.SkipEmptyRows
	}
	return start, nil
}

// isSpaced reports whether the writer puts a space after each delimiter, unless a quote
// or the end of the field follows.
func (t *table) isSpaced() bool {
	for n, r := range t.rows[t.top:] {
		spaces := 0
		for i := 1; i < len(r.values); i++ {
			if strings.HasPrefix(r.values[i], " ") && !r.quoted[i] {
				spaces++
			} else if r.values[i] != "" && !r.quoted[i] {
				return false
			}
		}
		if n == 0 && spaces == 0 {
			return false
		}
	}
	return true
}

// isAllQuoted reports whether the writer quotes fields that have no need of it, and all of them.
func (t *table) isAllQuoted() bool {
	needless := false
	for _, r := range t.rows[t.top:] {
		if slices.Contains(r.quoted, false) {
			return false
		}
		needless = needless || r.hasNeedlessQuotes()
	}
	return needless
}

// quotesOnlyNames reports whether all names are quoted without need, and no values. That is the way
// of a program, and of our writer when it has rows of NULLs. A spreadsheet would quote all text.
func (t *table) quotesOnlyNames() bool {
	header := t.rows[t.top]
	return !slices.Contains(header.quoted, false) && header.hasNeedlessQuotes() && !slices.ContainsFunc(t.rows[t.top+1:], row.hasNeedlessQuotes)
}

func (r row) hasNeedlessQuotes() bool {
	for i, s := range r.values {
		if r.quoted[i] && s != "" && s == strings.TrimSpace(s) && !strings.ContainsAny(s, usualDelimiters+"\"\r\n") {
			return true
		}
	}
	return false
}
