package input

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"

	"github.com/quiver-frame/quiver/internal/format/scan"
)

const (
	maxWindow = 128 << 20 // of zstd: what its own command accepts unasked
	maxLayers = 2         // a download may be compressed once more
	headSize  = 264       // up to the end of tar's mark
)

// stream is a reader and the layers under it.
type stream struct {
	io.Reader
	closers []io.Closer
}

func (s *stream) Close() error {
	for _, decoder := range s.closers[1:] {
		_ = decoder.Close() // it would only repeat the error of a read
	}
	return s.closers[0].Close()
}

// decompress adds a decoder for each layer of compression.
func (s *stream) decompress() error {
	for {
		source := &sticky{reader: s.Reader}
		buffered := bufio.NewReaderSize(source, 16<<10)
		s.Reader = buffered
		peeked, err := buffered.Peek(headSize)
		if err != nil && !errors.Is(err, io.EOF) {
			return err
		}
		d := &decoder{source: source}
		switch head := string(peeked); {
		case head == "":
			return scan.ErrEmpty
		case strings.HasPrefix(head, "\x1f\x8b"), head == "\x1f":
			d.name = "gzip"
			d.ReadCloser, err = gzip.NewReader(buffered)
		case isZstd(head):
			d.name = "zstd"
			d.ReadCloser, err = newZstd(buffered)
		default:
			return unreadable(head)
		}
		if errors.Is(err, io.EOF) {
			err = io.ErrUnexpectedEOF
		}
		if err != nil {
			return d.explain(err)
		}
		if s.Reader, s.closers = d, append(s.closers, d); len(s.closers) > 1+maxLayers {
			return fmt.Errorf("it is compressed more than %d times over", maxLayers)
		}
	}
}

// isZstd also accepts a skippable frame, with which parallel compressors start.
func isZstd(head string) bool {
	const mark = "\x28\xb5\x2f\xfd"
	return strings.HasPrefix(head, mark) || len(head) > 1 && strings.HasPrefix(mark, head) || len(head) >= 4 && head[0]&0xf0 == 0x50 && head[1:4] == "\x2a\x4d\x18"
}

func newZstd(r io.Reader) (io.ReadCloser, error) {
	d, err := zstd.NewReader(r, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(maxWindow), zstd.WithDecoderMaxMemory(maxWindow))
	if err != nil {
		return nil, err
	}
	return d.IOReadCloser(), nil
}

// unreadable names what people pass for a table, and which no reader could make sense of.
func unreadable(head string) error {
	starts := func(mark string) bool { return strings.HasPrefix(head, mark) }
	has := func(mark string) bool { return strings.Contains(head, mark) }
	compressed := func(with string) error {
		return fmt.Errorf("it is compressed with %s, and only gzip and zstd are read; decompress it first", with)
	}
	switch zip := starts("PK\x03\x04"); {
	case starts("BZh") && len(head) >= 10 && head[4:10] == "1AY&SY":
		return compressed("bzip2")
	case starts("\xfd7zXZ\x00"):
		return compressed("xz")
	case starts("\x04\x22\x4d\x18"):
		return compressed("LZ4")
	case starts("\xd0\xcf\x11\xe0"), zip && (has("[Content_Types].xml") || has("xl/") || has("docProps/") || has("_rels/") || has("opendocument")):
		return errors.New("it is an Excel workbook or another office document; save the sheet as CSV")
	case zip:
		return errors.New("it is a zip archive or an Excel workbook; unpack it, or save the sheet as CSV")
	case len(head) == headSize && (head[257:263] == "ustar\x00" || head[257:] == "ustar  " && has("\x00")):
		return errors.New("it is a tar archive; unpack it first")
	}
	return nil
}

// sticky repeats the first error of a reader, which a buffer would report only once.
type sticky struct {
	reader io.Reader
	err    error
}

func (s *sticky) Read(p []byte) (n int, _ error) {
	if s.err == nil {
		n, s.err = s.reader.Read(p)
	}
	return n, s.err
}

type decoder struct {
	io.ReadCloser
	name   string
	source *sticky
}

func (d *decoder) Read(p []byte) (int, error) {
	n, err := d.ReadCloser.Read(p)
	return n, d.explain(err)
}

func (d *decoder) explain(err error) error {
	switch {
	case err == nil:
		return nil
	case d.source.err != nil && !errors.Is(d.source.err, io.EOF):
		return d.source.err
	case errors.Is(err, io.EOF):
		return io.EOF
	case errors.Is(err, io.ErrUnexpectedEOF):
		return fmt.Errorf("the %s data is cut short", d.name)
	case errors.Is(err, zstd.ErrWindowSizeExceeded), errors.Is(err, zstd.ErrDecoderSizeExceeded):
		return fmt.Errorf("the zstd data needs a window of more than %d MiB; decompress it first, with zstd -d --long=31", maxWindow>>20)
	}
	return fmt.Errorf("the %s data is damaged: %w", d.name, err)
}
