package csv

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"unicode/utf16"
	"unicode/utf8"
)

// signatures open the files that are most often mistaken for CSV.
var signatures = []struct{ prefix, cause string }{
	{"\x1f\x8b", "it is compressed with gzip; decompress it first"},
	{"\x28\xb5\x2f\xfd", "it is compressed with zstd; decompress it first"},
	{"PK\x03\x04", "it is a zip archive or a spreadsheet; save it as CSV"},
	{"PAR1\x15", "it is a Parquet file"},
	{"\xff\xfe\x00\x00", "it is in UTF-32; save it as UTF-8"},
	{"\x00\x00\xfe\xff", "it is in UTF-32; save it as UTF-8"},
}

// toUTF8 drops a byte-order mark and decodes UTF-16. Anything else is taken to
// be UTF-8 already, which checkText verifies.
func toUTF8(raw []byte) ([]byte, error) {
	starts := func(prefix string) bool { return bytes.HasPrefix(raw, []byte(prefix)) }
	for _, s := range signatures {
		if starts(s.prefix) {
			return nil, errors.New(s.cause)
		}
	}
	switch {
	case starts("\xff\xfe"):
		return fromUTF16(raw[2:], binary.LittleEndian)
	case starts("\xfe\xff"):
		return fromUTF16(raw[2:], binary.BigEndian)
	// Without a mark, UTF-16 shows in the zero halves of its first characters.
	case len(raw) >= 4 && raw[0] != 0 && raw[1] == 0 && raw[3] == 0:
		return fromUTF16(raw, binary.LittleEndian)
	case len(raw) >= 4 && raw[0] == 0 && raw[1] != 0 && raw[2] == 0:
		return fromUTF16(raw, binary.BigEndian)
	}
	// A tool that does not know the mark keeps it and may add another.
	return bytes.TrimLeft(raw, "\uFEFF"), nil
}

// fromUTF16 reports damage, which the usual decoders replace with U+FFFD.
func fromUTF16(raw []byte, order binary.ByteOrder) ([]byte, error) {
	text := make([]byte, 0, len(raw)/2)
	for len(raw) >= 2 {
		r := rune(order.Uint16(raw))
		raw = raw[2:]
		if utf16.IsSurrogate(r) {
			var low rune
			if len(raw) >= 2 {
				low, raw = rune(order.Uint16(raw)), raw[2:]
			}
			if r = utf16.DecodeRune(r, low); r == utf8.RuneError {
				return nil, errorAt(text, len(text), "invalid UTF-16: half of a surrogate pair")
			}
		}
		text = utf8.AppendRune(text, r)
	}
	if len(raw) > 0 {
		return nil, errorAt(text, len(text), "invalid UTF-16: the file ends inside a character")
	}
	return text, nil
}

// checkText verifies that text[start:end] is UTF-8 and has no zero bytes, which
// are the mark of a binary file or of an interrupted write.
func checkText(text []byte, start, end int) error {
	if part := text[start:end]; utf8.Valid(part) && bytes.IndexByte(part, 0) < 0 {
		return nil
	}
	for at := start; ; {
		r, size := utf8.DecodeRune(text[at:end])
		switch {
		case r == 0:
			return errorAt(text, at, "a zero byte: the file is damaged or is not UTF-8 text")
		case r == utf8.RuneError && size <= 1:
			return errorAt(text, at, "invalid UTF-8 (byte 0x%02X); if the file is in a code page such as Windows-1252, save it as UTF-8", text[at])
		}
		at += size
	}
}

// lineError is a fault at an offset of the text. The line is counted only if
// the error is shown, so parsing keeps no count and a trial parse fails cheaply.
type lineError struct {
	before []byte
	cause  string
}

func errorAt(text []byte, offset int, format string, args ...any) error {
	return &lineError{text[:offset], fmt.Sprintf(format, args...)}
}

func (e *lineError) Error() string {
	count := func(s string) int { return bytes.Count(e.before, []byte(s)) }
	return fmt.Sprintf("line %d: %s", 1+count("\n")+count("\r")-count("\r\n"), e.cause)
}
