package dataset

import (
	"context"
	"fmt"
	"net/url"
	"path"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/memory"

	"github.com/quiver-frame/quiver/internal/format/scan"
)

// partitions are what the folders named key=value say of some files.
type partitions struct {
	keys   []string
	values map[string][]*string // for each file; nil is NULL
}

func partitionsOf(inputs []scan.Input) partitions {
	p := partitions{values: map[string][]*string{}}
	for i, in := range inputs {
		for folder := range strings.SplitSeq(path.Dir(in.Name()), "/") {
			key, value, ok := strings.Cut(folder, "=")
			if !ok || key == "" {
				continue
			}
			if key = unescape(key); p.values[key] == nil {
				p.keys, p.values[key] = append(p.keys, key), make([]*string, len(inputs))
			}
			// The marks are looked for first, since DuckDB escapes a text that spells one.
			if p.values[key][i] = nil; value != "__HIVE_DEFAULT_PARTITION__" && value != "NULL" {
				p.values[key][i] = new(unescape(value))
			}
		}
	}
	return p
}

// unescape leaves alone what is no escaped text, such as "50%".
func unescape(name string) string {
	if text, err := url.PathUnescape(name); err == nil && utf8.ValidString(text) {
		return text
	}
	return strings.ToValidUTF8(name, "\uFFFD")
}

// addPartition gives a column the values of its folders. It has a type already if files
// have it too, of which from is the first.
func (t *table) addPartition(ctx context.Context, c *column, from string, values []*string) (err error) {
	if c.typ != nil {
		if !slices.ContainsFunc(t.files, func(f *file) bool { return f.typeOf(c.name) == nil }) {
			return nil
		}
		values = slices.Clone(values)
		for i, f := range t.files {
			if f.typeOf(c.name) != nil {
				values[i] = nil
			}
		}
	}
	given := t.types[c.name]
	if given != nil || t.opts.Text.AllText && t.files[0].format.isText() || c.typ != nil && arrow.IsBaseBinary(c.typ.ID()) {
		c.ofPath = texts(values)
	} else {
		c.ofPath = inferred(values)
	}
	switch own := c.ofPath.DataType(); {
	case c.typ == nil && given != nil:
		c.typ = given
	case c.typ == nil || c.typ.ID() == arrow.NULL:
		c.typ = own
	case own.ID() != arrow.STRING && t.opts.Rules.Common(c.typ, own) == nil:
		return t.opts.Rules.Clash(c.name, c.typ, from, own, "the names of folders")
	}
	if !arrow.TypeEqual(c.ofPath.DataType(), c.typ) {
		if plain := t.opts.Rules.Common(c.typ, c.typ); plain != nil { // no dictionary, for one
			c.typ = plain
		}
		if c.ofPath, err = t.opts.Rules.Cast(ctx, c.name, []arrow.Array{c.ofPath}, c.typ); err != nil {
			return fmt.Errorf("the folders %s=...: %w", c.name, err)
		}
	}
	return nil
}

// inferred returns values as integers or dates if each is spelled as that would be, so
// that nothing is lost, and else as text.
func inferred(values []*string) arrow.Array {
	if a := parsed(arrow.PrimitiveTypes.Int64, values, func(s string) (int64, bool) {
		n, err := strconv.ParseInt(s, 10, 64)
		return n, err == nil && strconv.FormatInt(n, 10) == s
	}); a != nil {
		return a
	}
	if a := parsed(arrow.FixedWidthTypes.Date32, values, func(s string) (int32, bool) {
		day, err := time.Parse(time.DateOnly, s)
		return int32(day.Unix() / (24 * 60 * 60)), err == nil
	}); a != nil {
		return a
	}
	return texts(values)
}

// parsed returns nil unless there are values and all of them parse.
func parsed[T scan.Value](typ arrow.DataType, values []*string, parse func(string) (T, bool)) arrow.Array {
	var nulls scan.Nulls
	numbers, ok := make([]T, len(values)), false
	for i, v := range values {
		if v == nil || *v == "" {
			nulls.Add(i)
		} else if numbers[i], ok = parse(*v); !ok {
			break
		}
	}
	if !ok {
		return nil
	}
	return scan.Fixed(typ, numbers, &nulls)
}

func texts(values []*string) arrow.Array {
	b := array.NewStringBuilder(memory.DefaultAllocator)
	for _, v := range values {
		if v == nil {
			b.AppendNull()
		} else {
			b.Append(*v)
		}
	}
	return b.NewArray()
}

func pathColumn(name string, inputs []scan.Input) column {
	paths := make([]*string, len(inputs))
	for i, in := range inputs {
		paths[i] = new(strings.ToValidUTF8(in.Name(), "\uFFFD"))
	}
	return column{name, arrow.BinaryTypes.String, texts(paths)}
}
