package json

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/transform"
)

// toUTF8 decodes r from the named encoding, or from the one that its start shows.
// It does not check what is UTF-8 already.
func toUTF8(r io.Reader, name string) (io.Reader, error) {
	text := bufio.NewReader(r)
	head, err := text.Peek(4)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	starts := func(mark string) bool { return bytes.HasPrefix(head, []byte(mark)) }
	// JSON starts with ASCII, so its zeros show a wider encoding.
	mayBeWide := name == "" || strings.Contains(name, "16")
	zero := func(i int) bool { return mayBeWide && i < len(head) && head[i] == 0 }
	switch {
	case zero(2) && zero(3) && !zero(0), zero(0) && zero(1) && len(head) == 4 && !zero(3):
		return nil, errors.New("it is in UTF-32; save it as UTF-8")
	case starts("\xff\xfe"), zero(1) && !zero(0):
		return transform.NewReader(text, fromUTF16{order: binary.LittleEndian}), nil
	case starts("\xfe\xff"), zero(0) && !zero(1):
		return transform.NewReader(text, fromUTF16{order: binary.BigEndian}), nil
	case name == "" || starts(byteOrderMark):
		return text, nil
	}
	e, err := htmlindex.Get(name)
	if err != nil {
		return nil, fmt.Errorf("there is no encoding %q", name)
	}
	switch own, _ := htmlindex.Name(e); {
	case own == "utf-8":
		return text, nil
	case strings.HasPrefix(own, "utf-16"):
		return nil, fmt.Errorf("it is not in %s", name)
	}
	return transform.NewReader(text, strict{e.NewDecoder(), name}), nil
}

// fromUTF16 reports damage, which the usual decoders replace with U+FFFD.
type fromUTF16 struct {
	transform.NopResetter
	order binary.ByteOrder
}

func (u fromUTF16) Transform(dst, src []byte, atEOF bool) (written, read int, err error) {
	for rest := src; len(rest) > 0; rest = src[read:] {
		size := 2
		if len(rest) >= 2 && utf16.IsSurrogate(rune(u.order.Uint16(rest))) {
			size = 4
		}
		switch {
		case len(rest) < size && atEOF:
			return written, read, errors.New("invalid UTF-16: the file ends inside a character")
		case len(rest) < size:
			return written, read, transform.ErrShortSrc
		case len(dst)-written < utf8.UTFMax:
			return written, read, transform.ErrShortDst
		}
		r := rune(u.order.Uint16(rest))
		if size == 4 {
			if r = utf16.DecodeRune(r, rune(u.order.Uint16(rest[2:]))); r == utf8.RuneError {
				return written, read, errors.New("invalid UTF-16: half of a surrogate pair")
			}
		}
		written, read = written+utf8.EncodeRune(dst[written:], r), read+size
	}
	return written, read, nil
}

// strict fails where a decoder of a code page writes U+FFFD.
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
