package write

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/quiver-frame/quiver/internal/format/spelling"
)

// delimiters is what readers may take for a delimiter, when they guess it.
const delimiters = ",;|\t"

func (o Options) delimiter() rune {
	switch {
	case o.Delimiter != nil:
		return *o.Delimiter
	case o.Format == TSV:
		return '\t'
	}
	return ','
}

func (o Options) checkDelimited() error {
	if o.Format != CSV && o.Format != TSV {
		given := []bool{o.Delimiter != nil, o.NullText != nil, o.OmitHeader, o.EscapeFormulas}
		if i := slices.Index(given, true); i >= 0 {
			return wrong([]Setting{SetDelimiter, SetNullText, SetOmitHeader, SetEscapeFormulas}[i], "applies to csv and tsv, not to %s", o.Format)
		}
		return nil
	}
	r := o.delimiter()
	if !utf8.ValidRune(r) || strings.ContainsRune("\"\r\n\x00\ufffd", r) {
		return wrong(SetDelimiter, "cannot be %q", r)
	}
	if o.NullText != nil && strings.ContainsAny(*o.NullText, "\"\r\n"+string(r)) {
		return wrong(SetNullText, "%q cannot have the delimiter, a quote or a line break", *o.NullText)
	}
	return nil
}

// delimited writes a header and a line for each row. NULL is never in quotes, and a
// value that would pass for it always is.
func (o *output) delimited() (sink, error) {
	delimiter := string(o.delimiter())
	d := &dialect{nan: "nan", inf: "inf", minusInf: "-inf", beforeClock: ' '}
	if o.NullText != nil {
		d.null = *o.NullText
	}
	d.text = quoteIfAny(delimiter, d.null)
	if o.schema.NumFields() == 1 { // no delimiter shows which one it is
		d.text = quoteIfAny(delimiters+delimiter, d.null)
	}
	if d.null != "" || !strings.Contains(delimiters, delimiter) {
		d.protect = d.text // a date has dashes, and a number may be the text for NULL
	}
	// Readers guess the delimiter from the header, so a name hides all that they might take for it.
	name := quoteIfAny(delimiters+delimiter, d.null)
	if o.EscapeFormulas {
		// So does any text here, lest a spreadsheet with another delimiter find a formula within.
		name = withoutFormula(name)
		d.text = name
	}
	l := &layout{end: "\n", dialect: d}
	var head, quotedHead []byte
	before := ""
	for _, f := range o.schema.Fields() {
		plain := name(nil, f.Name)
		quoted := plain
		if plain[0] != '"' {
			quoted = slices.Concat([]byte(`"`), plain, []byte(`"`))
		}
		if !o.PlainNames && (looksLikeValue(plain) || spelling.IsNull(plain)) {
			plain = quoted
		}
		head, quotedHead = append(append(head, before...), plain...), append(append(quotedHead, before...), quoted...)
		l.before, before = append(l.before, before), delimiter
	}
	if !o.OmitHeader {
		l.head = string(head) + "\n"
		if d.null == "" && len(l.before) > 1 && !o.PlainNames {
			l.headOverNulls = string(quotedHead) + "\n"
		}
	}
	l.empty = l.head
	return o.text(l)
}

// looksLikeValue reports whether a name could make a reader take the header for data.
func looksLikeValue(name []byte) bool {
	_, byPoint := spelling.Marks{Decimal: '.'}.Plain(nil, name)
	_, byComma := spelling.Marks{Decimal: ','}.Plain(nil, name)
	_, isMoment := spelling.ReadMoment(name)
	_, isNonFinite := spelling.NonFinite(name)
	_, pair, isBool := spelling.BoolWord(name) // y, n, t and f are far more often names
	return byPoint || byComma || isMoment || isNonFinite || isBool && pair == spelling.TrueFalse
}

// quoteIfAny returns a function that writes a field, in quotes if it has one of
// the delimiters or would otherwise not read back as it is.
func quoteIfAny(delimiters, null string) func([]byte, string) []byte {
	var special [256]uint8
	for _, r := range delimiters + "\"\r\n" {
		special[string(r)[0]] = 1
	}
	return func(dst []byte, s string) []byte {
		found, rest := uint8(0), s
		for ; len(rest) >= 4; rest = rest[4:] {
			found |= special[rest[0]] | special[rest[1]] | special[rest[2]] | special[rest[3]]
		}
		for i := range len(rest) {
			found |= special[rest[i]]
		}
		if found == 0 && s != "" && s[0] > ' ' && s[len(s)-1] > ' ' && s != null && !isPreamble(s) {
			return append(dst, s...)
		}
		dst = append(dst, '"')
		for {
			part, rest, found := strings.Cut(s, `"`)
			dst = append(append(dst, part...), '"')
			if !found {
				return dst
			}
			dst, s = append(dst, '"'), rest
		}
	}
}

// isPreamble reports whether a reader would drop the start of s at the start of a file.
func isPreamble(s string) bool {
	return s[0] == "\ufeff"[0] && strings.HasPrefix(s, "\ufeff") || len(s) > 3 && s[3] == '=' && strings.EqualFold(s[:3], "sep")
}

// withoutFormula puts an apostrophe before text that a spreadsheet would run.
func withoutFormula(field func([]byte, string) []byte) func([]byte, string) []byte {
	isSkipped := func(r rune) bool { return unicode.IsSpace(r) || unicode.IsControl(r) || r == '\ufeff' }
	return func(dst []byte, s string) []byte {
		first, _ := utf8.DecodeRuneInString(strings.TrimLeftFunc(s, isSkipped))
		if strings.ContainsRune("=+-@＝＋－＠", first) || s != "" && (s[0] == '\t' || s[0] == '\r' || s[0] == '\n') {
			s = "'" + s
		}
		return field(dst, s)
	}
}
