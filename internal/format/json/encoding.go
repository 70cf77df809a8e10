package json

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"strings"

	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/transform"

	"github.com/quiver-frame/quiver/internal/format/charset"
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
		return transform.NewReader(text, charset.UTF16(binary.LittleEndian)), nil
	case starts("\xfe\xff"), zero(0) && !zero(1):
		return transform.NewReader(text, charset.UTF16(binary.BigEndian)), nil
	case name == "" || charset.Simple(name) == "utf8sig" || starts(byteOrderMark):
		return text, nil
	}
	e, err := charset.Named(name)
	if err != nil {
		return nil, err
	}
	switch own, _ := htmlindex.Name(e); {
	case own == "utf-8":
		return text, nil
	case strings.HasPrefix(own, "utf-16"):
		return nil, fmt.Errorf("it is not in %s", name)
	}
	return transform.NewReader(text, charset.Strict(e, name)), nil
}
