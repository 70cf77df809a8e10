package column

import (
	"context"
	"errors"
	"fmt"
	"math"
	"sync/atomic"
	"unsafe"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/bitutil"
	"github.com/apache/arrow/go/v15/arrow/memory"
)

// The ways in which Gather fails.
var (
	ErrTooLong  = errors.New("does not fit its type")
	ErrNoMemory = errors.New("does not fit in memory")
)

// span is consecutive rows of an array, or NULLs if there is no array. A
// negative first is the index of one computed list.
type span struct {
	array        *nativeArray
	first, count int64
}

// spans is a sequence of rows.
type spans struct {
	list []span
	rows int64
}

func (s *spans) add(next span) {
	if next.count == 0 {
		return
	}
	s.rows = min(s.rows+next.count, mostRows+1)
	if n := len(s.list); n > 0 && s.rows <= mostRows {
		last := &s.list[n-1]
		if last.array == next.array && (next.array == nil || last.first >= 0 && last.first+last.count == next.first) {
			last.count += next.count
			return
		}
	}
	s.list = append(s.list, next)
}

// each yields every row, with a nil array for a NULL.
func (s *spans) each(yield func(a *nativeArray, row int64) bool) {
	for _, part := range s.list {
		for row := part.first; row < part.first+part.count; row++ {
			a := part.array
			if a != nil && row >= 0 && !a.valid(row) {
				a = nil
			}
			if !yield(a, row) {
				return
			}
		}
	}
}

// Gather copies the values that a kernel's references point at into an array of
// type dt. refs holds a qv::Ref for each row, and validity, unless it is nil, a
// bit. What they point into must still be there. The bytes that the array takes
// are subtracted from budget.
func Gather(ctx context.Context, dt arrow.DataType, refs, validity []byte, budget *atomic.Int64) (arrow.Array, error) {
	g := gatherer{ctx, budget}
	first, count := unsafe.Pointer(unsafe.SliceData(refs)), int64(len(refs))/int64(unsafe.Sizeof(nativeRef{}))
	if err := g.canList(count); err != nil {
		return nil, err
	}
	union := arrow.IsUnion(storageOf(dt).ID())
	var rows spans
	for i := range count {
		ref := slot[nativeRef](first, i)
		// The NULL of a union belongs to one of its variants, and stays there.
		if validity == nil || bitutil.BitIsSet(validity, int(i)) || union && ref.array != nil && !ref.array.valid(ref.index) {
			rows.add(span{ref.array, ref.index, 1})
		} else {
			rows.add(span{count: 1})
		}
	}
	data, err := g.gather(dt, &rows)
	if err != nil {
		return nil, err
	}
	return array.MakeFromData(data), nil
}

type gatherer struct {
	ctx    context.Context
	budget *atomic.Int64
}

// allocate returns zeroed memory with Arrow's alignment.
func (g gatherer) allocate(count, size int64) ([]byte, error) {
	if size > 0 && count > math.MaxInt64/4/size || g.budget.Add(-count*size) < 0 {
		return nil, ErrNoMemory
	}
	return memory.NewGoAllocator().Allocate(int(count * size)), g.ctx.Err()
}

// canList checks that there is room for a span for each row.
func (g gatherer) canList(rows int64) error {
	if rows*int64(unsafe.Sizeof(span{})) > g.budget.Load() {
		return ErrNoMemory
	}
	return g.ctx.Err()
}

// gathered is the parts of an array, apart from its validity.
type gathered struct {
	buffers    [][]byte
	children   []arrow.ArrayData
	dictionary arrow.ArrayData
}

func (g gatherer) gather(dt arrow.DataType, rows *spans) (arrow.ArrayData, error) {
	if rows.rows > mostRows {
		return nil, ErrNoMemory
	}
	storage := storageOf(dt)
	form, width := layoutOf(storage)
	rows, err := g.follow(rows, form)
	if err != nil {
		return nil, err
	}
	buffers, nulls := []*memory.Buffer{nil}, int64(0)
	if form == formNulls {
		nulls = rows.rows
	} else if form != formCarried {
		if buffers[0], nulls, err = g.validity(rows); err != nil {
			return nil, err
		}
	}
	parts, err := g.values(storage, form, int64(width), rows)
	if err != nil {
		return nil, err
	}
	for _, b := range parts.buffers {
		buffers = append(buffers, memory.NewBufferBytes(b))
	}
	data := array.NewData(dt, int(rows.rows), buffers, parts.children, int(nulls), 0)
	if parts.dictionary != nil {
		data.SetDictionary(parts.dictionary)
	}
	return data, nil
}

// follow replaces references by the rows that they point at, and codes too
// unless the result is a dictionary.
func (g gatherer) follow(rows *spans, result shape) (*spans, error) {
	indirect := func(s span) bool {
		return s.array != nil && s.first >= 0 && (s.array.form == formRefs || s.array.form == formDictionary && result != formDictionary)
	}
	needed := false
	for _, s := range rows.list {
		needed = needed || indirect(s)
	}
	if !needed {
		return rows, nil
	}
	if err := g.canList(rows.rows); err != nil {
		return nil, err
	}
	direct := &spans{}
	for _, s := range rows.list {
		if !indirect(s) {
			direct.add(s)
			continue
		}
		for a, row := s.array, s.first; row < s.first+s.count; row++ {
			switch {
			case !a.valid(row):
				direct.add(span{count: 1})
			case a.form == formRefs:
				ref := slot[nativeRef](a.values, a.first+row)
				direct.add(span{ref.array, ref.index, 1})
			default:
				direct.add(span{a.children, a.code(row), 1})
			}
		}
	}
	return g.follow(direct, result)
}

func (g gatherer) validity(rows *spans) (*memory.Buffer, int64, error) {
	allValid := func(s span) bool { return s.array != nil && (s.first < 0 || !s.array.mayBeNull()) }
	needed := false
	for _, s := range rows.list {
		needed = needed || !allValid(s)
	}
	if !needed {
		return nil, 0, nil
	}
	bits, err := g.allocate((rows.rows+7)/8, 1)
	if err != nil {
		return nil, 0, err
	}
	at := int64(0)
	for _, s := range rows.list {
		if allValid(s) {
			bitutil.SetBitsTo(bits, at, s.count, true)
		} else if s.array != nil && s.array.validity != nil {
			copyBits(bits, at, s.array.validity, s.array.first+s.first, s.count)
		}
		at += s.count
	}
	return memory.NewBufferBytes(bits), rows.rows - int64(bitutil.CountSetBits(bits, 0, int(rows.rows))), nil
}

// copyBits copies to bits that are still zero.
func copyBits(to []byte, at int64, from unsafe.Pointer, first, count int64) {
	for end := first + count; first < end; {
		n := min(end-first, 8-first&7, 8-at&7)
		to[at>>3] |= *slot[byte](from, first>>3) >> (first & 7) & byte(1<<n-1) << (at & 7)
		first, at = first+n, at+n
	}
}

func (g gatherer) values(dt arrow.DataType, form shape, width int64, rows *spans) (gathered, error) {
	switch form {
	case formFixed, formMillis:
		return g.fixed(width, rows)
	case formBits:
		return g.bools(rows)
	case formText:
		return g.text(dt, width, rows)
	case formTextView:
		return g.textViews(rows)
	case formList, formListView:
		return g.lists(dt, form, width, rows)
	case formFixedList:
		return g.fixedLists(dt, width, rows)
	case formStruct:
		children, err := g.fields(dt, rows)
		return gathered{children: children}, err
	case formDictionary:
		return g.codes(dt.(*arrow.DictionaryType), width, rows)
	case formCarried:
		if union, ok := dt.(arrow.UnionType); ok {
			return g.union(union, rows)
		}
		return g.runs(dt.(*arrow.RunEndEncodedType), rows)
	}
	return gathered{}, nil
}

func (g gatherer) fixed(width int64, rows *spans) (gathered, error) {
	values, err := g.allocate(rows.rows, width)
	if err != nil {
		return gathered{}, err
	}
	rest := values
	for _, s := range rows.list {
		switch a := s.array; {
		case a == nil:
		case int64(a.width) == width:
			copy(rest, bytesAt(a.values, (a.first+s.first)*width, s.count*width))
		default: // a kernel holds a decimal in as few bytes as its bounds allow
			for i := range s.count {
				extendSign(rest[i*width:][:width], a.bytes(s.first+i))
			}
		}
		rest = rest[s.count*width:]
	}
	return gathered{buffers: [][]byte{values}}, nil
}

func extendSign(to, from []byte) {
	for i := copy(to, from); i < len(to); i++ {
		to[i] = byte(int8(from[len(from)-1]) >> 7)
	}
}

func (g gatherer) bools(rows *spans) (gathered, error) {
	bits, err := g.allocate((rows.rows+7)/8, 1)
	if err != nil {
		return gathered{}, err
	}
	at := int64(0)
	for _, s := range rows.list {
		switch a := s.array; {
		case a == nil:
		case a.form == formBits:
			copyBits(bits, at, a.values, a.first+s.first, s.count)
		default:
			for i, b := range bytesAt(a.values, a.first+s.first, s.count) {
				bitutil.SetBitTo(bits, int(at)+i, b != 0)
			}
		}
		at += s.count
	}
	return gathered{buffers: [][]byte{bits}}, nil
}

// put stores the i-th integer of a buffer.
func put(buffer []byte, width, i, v int64) {
	switch p := unsafe.Pointer(&buffer[i*width]); width {
	case 1:
		*(*int8)(p) = int8(v)
	case 2:
		*(*int16)(p) = int16(v)
	case 4:
		*(*int32)(p) = int32(v)
	default:
		*(*int64)(p) = v
	}
}

func checkLength(dt arrow.DataType, width, length int64, unit string) error {
	if width < 8 && length >= 1<<(8*width-1) {
		return fmt.Errorf("%w: %s cannot hold %d %s", ErrTooLong, dt, length, unit)
	}
	return nil
}

func (g gatherer) text(dt arrow.DataType, width int64, rows *spans) (gathered, error) {
	offsets, err := g.allocate(rows.rows+1, width)
	if err != nil {
		return gathered{}, err
	}
	i, end := int64(0), int64(0)
	for a, row := range rows.each {
		if a != nil {
			end = min(end+int64(len(a.bytes(row))), math.MaxInt64/2)
		}
		i++
		put(offsets, width, i, end)
	}
	if err := checkLength(dt, width, end, "bytes"); err != nil {
		return gathered{}, err
	}
	text, err := g.allocate(end, 1)
	if err != nil {
		return gathered{}, err
	}
	rest := text
	for _, s := range rows.list {
		a := s.array
		if a != nil && a.form == formText && a.validity == nil {
			from := a.signed(a.values, s.first)
			rest = rest[copy(rest, bytesAt(a.extra, from, a.signed(a.values, s.first+s.count)-from)):]
			continue
		}
		for row := s.first; a != nil && row < s.first+s.count; row++ {
			if a.valid(row) {
				rest = rest[copy(rest, a.bytes(row)):]
			}
		}
	}
	return gathered{buffers: [][]byte{offsets, text}}, nil
}

func (g gatherer) textViews(rows *spans) (gathered, error) {
	views, err := g.allocate(rows.rows, viewSize)
	if err != nil {
		return gathered{}, err
	}
	total := int64(0)
	for a, row := range rows.each {
		if a != nil && len(a.bytes(row)) > maxInline {
			total = min(total+int64(len(a.bytes(row))), math.MaxInt64/2)
		}
	}
	text, err := g.allocate(total, 1)
	if err != nil {
		return gathered{}, err
	}
	buffers, used, next := [][]byte{views}, 0, views
	for a, row := range rows.each {
		view := next[:viewSize]
		if next = next[viewSize:]; a == nil {
			continue
		}
		value, v := a.bytes(row), (*textView)(unsafe.Pointer(&view[0]))
		copy(view[4:], value)
		if v.size = int32(len(value)); len(value) <= maxInline {
			continue
		}
		if used+len(value) > math.MaxInt32 {
			buffers, text, used = append(buffers, text[:used]), text[used:], 0
		}
		v.buffer, v.offset = int32(len(buffers)-1), int32(used)
		used += copy(text[used:], value)
	}
	return gathered{buffers: append(buffers, text)}, nil
}

// int64Rows returns values as rows that can be gathered into any width that holds them.
func int64Rows(values []int64) span {
	a := &nativeArray{form: formFixed, width: 8, rows: int64(len(values)), values: unsafe.Pointer(unsafe.SliceData(values))}
	return span{a, 0, a.rows}
}
