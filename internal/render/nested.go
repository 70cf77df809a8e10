package render

import (
	"strconv"
	"strings"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/rivo/uniseg"
)

// sequence joins n parts between brackets, but formats no more than can be seen.
func sequence(opening, closing string, n int, part func(int) string) string {
	var parts []string
	for i, width := 0, 0; i < n && width <= maxNameWidth; i++ {
		parts = append(parts, part(i))
		width += uniseg.StringWidth(parts[i]) + len(", ")
	}
	return display(opening+strings.Join(parts, ", ")+closing, maxValueWidth)
}

// quoted formats a string inside another value, where a comma could pass for its end.
func quoted(s string) string {
	return display(strconv.Quote(s[:min(len(s), maxValueWidth*maxBytesPerCell)]), maxValueWidth)
}

func listFormatter(a array.ListLike) func(int) string {
	element := formatter(a.ListValues(), quoted)
	return func(row int) string {
		from, to := a.ValueOffsets(row)
		return sequence("[", "]", int(to-from), func(i int) string { return element(int(from) + i) })
	}
}

func mapFormatter(a *array.Map) func(int) string {
	key, item := formatter(a.Keys(), quoted), formatter(a.Items(), quoted)
	return func(row int) string {
		from, to := a.ValueOffsets(row)
		return sequence("{", "}", int(to-from), func(i int) string { return key(int(from)+i) + ": " + item(int(from)+i) })
	}
}

func structFormatter(a *array.Struct) func(int) string {
	fields := a.DataType().(*arrow.StructType).Fields()
	formats := make([]func(int) string, len(fields))
	for k := range formats {
		formats[k] = formatter(a.Field(k), quoted)
	}
	return func(row int) string {
		return sequence("{", "}", len(fields), func(k int) string { return fields[k].Name + ": " + formats[k](row) })
	}
}

func unionFormatter(a array.Union, text func(string) string) func(int) string {
	formats := make([]func(int) string, a.NumFields())
	for k := range formats {
		formats[k] = formatter(a.Field(k), text)
	}
	return func(row int) string {
		if dense, ok := a.(*array.DenseUnion); ok {
			return formats[a.ChildID(row)](int(dense.ValueOffset(row)))
		}
		return formats[a.ChildID(row)](row)
	}
}
