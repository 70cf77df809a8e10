package csv

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/transform"

	"github.com/quiver-frame/quiver/internal/format/charset"
	"github.com/quiver-frame/quiver/internal/format/scan"
)

// text is an input as UTF-8, without a byte-order mark.
type text struct {
	in       scan.Input
	encoding string // a name from the user, or none
	western  bool   // it has turned out not to be UTF-8, so it is tried as Windows-1252
}

// signatures open the files that are most often mistaken for CSV.
var signatures = []struct{ prefix, cause string }{
	{"\x1f\x8b", "it is compressed with gzip; decompress it first"},
	{"\x28\xb5\x2f\xfd", "it is compressed with zstd; decompress it first"},
	{"\xfd7zXZ", "it is compressed with xz; decompress it first"},
	{"BZh91AY&SY", "it is compressed with bzip2; decompress it first"},
	{"PK\x03\x04", "it is a zip archive or a spreadsheet; save it as CSV"},
	{"\xd0\xcf\x11\xe0", "it is a spreadsheet; save it as CSV"},
	{"PAR1\x15", "it is a Parquet file"},
	{"ARROW1\x00", "it is an Arrow file"},
	{"%PDF-", "it is a PDF document"},
	{"```", "it starts with a Markdown fence (```); remove the fences"},
}

const byteOrderMark = "\uFEFF"

// decoded is an open [text].
type decoded struct {
	io.Reader
	io.Closer
	bare bool // it is UTF-8 without a mark, as far as its start shows
}

// withoutEndMark drops the Ctrl-Z with which DOS ends a file.
type withoutEndMark struct{ r *bufio.Reader }

func (w withoutEndMark) Read(p []byte) (int, error) {
	n, err := w.r.Read(p)
	if n > 0 && p[n-1] == 0x1a {
		if err == nil {
			_, err = w.r.Peek(1)
		}
		if errors.Is(err, io.EOF) {
			n--
		}
	}
	return n, err
}

func (t *text) open() (*decoded, error) {
	raw, err := t.in.Stream()
	if err != nil {
		return nil, err
	}
	r := bufio.NewReader(raw)
	head, err := r.Peek(256)
	var decoder transform.Transformer
	if err == nil || errors.Is(err, io.EOF) {
		decoder, err = t.decoder(head)
	}
	if err != nil {
		_ = raw.Close()
		return nil, err
	}
	if decoder != nil {
		r = bufio.NewReader(transform.NewReader(r, decoder))
	}
	d := &decoded{withoutEndMark{r}, raw, decoder == nil}
	// A tool that does not know the mark keeps it and may add another.
	for {
		if mark, _ := r.Peek(len(byteOrderMark)); string(mark) != byteOrderMark { // the reader repeats its error
			return d, nil
		}
		_, _ = r.Discard(len(byteOrderMark))
		d.bare = false
	}
}

// decoder returns nil for UTF-8. A byte-order mark overrules a name, as in a browser.
func (t *text) decoder(head []byte) (transform.Transformer, error) {
	starts := func(prefix string) bool { return bytes.HasPrefix(head, []byte(prefix)) }
	for _, s := range signatures {
		if starts(s.prefix) {
			return nil, errors.New(s.cause)
		}
	}
	// Without a mark, UTF-16 shows in the zero halves of its delimiters, digits and line ends.
	var zeros [2]int
	for i, b := range head {
		if b == 0 {
			zeros[i%2]++
		}
	}
	wide := func(high int) bool {
		return zeros[high] > 8*zeros[1-high] && zeros[high] >= max(2, len(head)/32) && !hasBareLineEnd(head, high)
	}
	name := charset.Simple(t.encoding)
	switch guess := name == "" || name == "utf16"; {
	case starts("\xff\xfe\x00\x00"):
		return charset.Strict(utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM), "UTF-32"), nil
	case starts("\x00\x00\xfe\xff"):
		return charset.Strict(utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM), "UTF-32"), nil
	case starts(byteOrderMark):
		return nil, nil
	case starts("\xfe\xff"), !starts("\xff\xfe") && (name == "utf16be" || guess && wide(0)):
		return charset.UTF16(binary.BigEndian), nil
	case starts("\xff\xfe"), name == "utf16le", name == "utf16", guess && wide(1):
		return charset.UTF16(binary.LittleEndian), nil
	case t.western:
		return &fromWestern{}, nil
	case name == "" || name == "utf8" || name == "utf8sig":
		return nil, nil
	}
	named, err := charset.Named(t.encoding)
	if err != nil {
		return nil, wrong("Encoding", "%v", err)
	}
	return charset.Strict(named, t.encoding), nil
}

// hasBareLineEnd reports whether most LFs lack the zero half that UTF-16 would have at
// the even or odd offset beside them.
func hasBareLineEnd(head []byte, high int) bool {
	bare := 0
	for i, b := range head {
		if b == '\n' && i^1 < len(head) {
			if i%2 == high || head[i^1] != 0 {
				bare++
			} else {
				bare -= 4
			}
		}
	}
	return bare > 0 && utf8.Valid(head)
}

// errNotWestern says that a file is no more Windows-1252 than it is UTF-8.
var errNotWestern = errors.New("not Windows-1252")

// fromWestern decodes Windows-1252. Nearly any bytes would do for that, so it refuses what
// such text does not have: control characters, UTF-8, and words without an ASCII letter.
type fromWestern struct {
	high, inRuns, run int // bytes past ASCII: all, those in long runs, and the latest run
}

func (w *fromWestern) Reset() { *w = fromWestern{} }

func (w *fromWestern) Transform(dst, src []byte, atEOF bool) (written, read int, err error) {
	const longRun = 4
	for ; read < len(src); read++ {
		b := src[read]
		switch {
		case written+utf8.UTFMax > len(dst):
			return written, read, transform.ErrShortDst
		case b < '\t' || '\r' < b && b < 0x1a:
			return written, read, errNotWestern
		case b < utf8.RuneSelf:
			dst[written], written, w.run = b, written+1, 0
			continue
		case !atEOF && !utf8.FullRune(src[read:]):
			return written, read, transform.ErrShortSrc
		}
		if w.high, w.run = w.high+1, w.run+1; w.run >= longRun {
			w.inRuns += longRun
		}
		r := charmap.Windows1252.DecodeByte(b)
		_, size := utf8.DecodeRune(src[read:])
		if size > 1 || !utf8.FullRune(src[read:]) && read+1 < len(src) || r == utf8.RuneError || 4*w.inRuns > w.high {
			return written, read, errNotWestern
		}
		written += utf8.EncodeRune(dst[written:], r)
	}
	return written, read, nil
}

var errNotUTF8 = errors.New("invalid UTF-8")

// checkText verifies that a block is UTF-8. A zero byte may be in a value, but a sector of
// them, or one at the very end, is the mark of an interrupted write.
func checkText(block []byte) error {
	if first := bytes.IndexByte(block, 0); first >= 0 {
		var sector [512]byte
		at := bytes.Index(block, sector[:])
		if block[len(block)-1] == 0 && at < 0 {
			at = len(block) - 1
		}
		if at >= 0 {
			return faultAt(at, "zero bytes: the file is damaged or is not text")
		}
	}
	if utf8.Valid(block) {
		return nil
	}
	for at := 0; ; {
		r, size := utf8.DecodeRune(block[at:])
		if r == utf8.RuneError && size <= 1 {
			return faultAt(at, "%w (byte 0x%02X): the file is damaged, is not text, or needs its encoding set with %s", errNotUTF8, block[at], option("Encoding"))
		}
		at += size
	}
}
