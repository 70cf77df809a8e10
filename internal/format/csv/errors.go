package csv

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"unicode"
)

// option names one of the [Options] as frame and the command do.
func option(name string) string {
	flag := map[string]string{"RaggedRows": "ragged", "BoolValues": "true/--false", "NullValues": "null", "SkipEmptyRows": "empty-rows"}[name]
	if flag == "" {
		for i, r := range name {
			if i > 0 && unicode.IsUpper(r) {
				flag += "-"
			}
			flag += string(unicode.ToLower(r))
		}
	}
	return fmt.Sprintf("frame.%s or --%s", name, flag)
}

// fault is an error at an offset of the decoded text. Its line is counted only if it
// is shown, so parsing keeps no count.
type fault struct {
	offset int64
	cause  error
}

func (f *fault) Error() string { return f.cause.Error() }
func (f *fault) Unwrap() error { return f.cause }

func faultAt(offset int, format string, args ...any) error {
	return &fault{int64(offset), fmt.Errorf(format, args...)}
}

// from turns the offset of a fault in a block into one in the file.
func from(start int64, err error) error {
	if f, ok := errors.AsType[*fault](err); ok {
		return &fault{start + f.offset, f.cause}
	}
	return err
}

// explain adds the name of the file to an error, and the line to a fault.
func (t *text) explain(err error) error {
	if f, ok := errors.AsType[*fault](err); ok {
		if r, failed := t.open(); failed == nil {
			var lines lineCounter
			_, _ = io.CopyN(&lines, r, f.offset) // a file that is now shorter has the fault at its end
			_ = r.Close()
			err = fmt.Errorf("line %d: %w", 1+lines.ends, f.cause)
		}
	}
	return fmt.Errorf("reading CSV file %s: %w", t.in.Name(), err)
}

type lineCounter struct {
	ends    int64
	afterCR bool
}

func (c *lineCounter) Write(p []byte) (int, error) {
	if len(p) > 0 {
		c.ends += int64(bytes.Count(p, []byte("\n")) + bytes.Count(p, []byte("\r")) - bytes.Count(p, []byte("\r\n")))
		if c.afterCR && p[0] == '\n' {
			c.ends--
		}
		c.afterCR = p[len(p)-1] == '\r'
	}
	return len(p), nil
}
