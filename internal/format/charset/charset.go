// Package charset decodes text to UTF-8, and reports the damage that the usual decoders
// replace with U+FFFD.
package charset

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/ianaindex"
	"golang.org/x/text/transform"
)

var nameMarks = strings.NewReplacer("-", "", "_", "", " ", "")

// Simple returns a name in lower case and without dashes, such as "utf16le".
func Simple(name string) string { return nameMarks.Replace(strings.ToLower(name)) }

// Named returns the encoding that browsers or IANA know by a name.
func Named(name string) (encoding.Encoding, error) {
	for _, spelled := range []string{name, Simple(name)} {
		if e, err := htmlindex.Get(spelled); err == nil && e != encoding.Replacement {
			return e, nil
		}
		if e, err := ianaindex.IANA.Encoding(spelled); err == nil && e != nil {
			return e, nil
		}
	}
	return nil, fmt.Errorf("there is no encoding %q; use a name such as utf-8, utf-16le, windows-1252 or shift_jis", name)
}

// Strict returns a decoder that fails where that of e writes U+FFFD.
func Strict(e encoding.Encoding, name string) transform.Transformer {
	return strict{e.NewDecoder(), name}
}

type strict struct {
	transform.Transformer
	name string
}

func (s strict) Transform(dst, src []byte, atEOF bool) (written, read int, err error) {
	written, read, err = s.Transformer.Transform(dst, src, atEOF)
	if at := bytes.Index(dst[:written], []byte("\uFFFD")); at >= 0 {
		return at, read, fmt.Errorf("a byte that is not %s", s.name)
	}
	return written, read, err
}

// UTF16 returns a decoder that tells damage from a U+FFFD in the text, which [Strict] cannot.
func UTF16(order binary.ByteOrder) transform.Transformer { return fromUTF16{order: order} }

type fromUTF16 struct {
	transform.NopResetter
	order binary.ByteOrder
}

func (u fromUTF16) Transform(dst, src []byte, atEOF bool) (written, read int, err error) {
	for read+2 <= len(src) {
		if written+utf8.UTFMax > len(dst) {
			return written, read, transform.ErrShortDst
		}
		r := rune(u.order.Uint16(src[read:]))
		if utf16.IsSurrogate(r) {
			if read+4 > len(src) {
				break
			}
			if r = utf16.DecodeRune(r, rune(u.order.Uint16(src[read+2:]))); r == utf8.RuneError {
				return written, read, errors.New("invalid UTF-16: half of a surrogate pair")
			}
			read += 2
		}
		read, written = read+2, written+utf8.EncodeRune(dst[written:], r)
	}
	switch {
	case read == len(src):
		return written, read, nil
	case atEOF:
		return written, read, errors.New("invalid UTF-16: the file ends inside a character")
	}
	return written, read, transform.ErrShortSrc
}
