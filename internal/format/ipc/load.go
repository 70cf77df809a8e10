package ipc

import (
	"fmt"
	"slices"
	"unsafe"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/bitutil"
	"github.com/apache/arrow/go/v15/arrow/memory"

	"github.com/quiver-frame/quiver/internal/format/scan"
)

// window is some rows of a node, on their way to being an array without an offset.
// It looks at no other rows, of the node or of its children, so that the pieces of
// a batch take no longer than the whole.
type window struct {
	*node
	from, count int64

	valid []byte // nil if no row is NULL
	nulls int
	out   []*memory.Buffer
	parts []arrow.ArrayData
}

// load checks count rows of a node, and returns them.
func (n *node) load(from, count int64) (arrow.ArrayData, error) {
	if from+count > n.rows {
		return nil, corrupt("it has %d rows, but %d are needed", n.rows, from+count)
	}
	w := &window{node: n, from: from, count: count, out: []*memory.Buffer{nil}}
	if err := w.validity(); err != nil {
		return nil, err
	}
	if err := w.fill(); err != nil {
		return nil, err
	}
	data := array.NewData(n.typ, int(count), w.out, w.parts, w.nulls, 0)
	if n.layout == codedLayout {
		data.SetDictionary(n.values)
	}
	return data, nil
}

func (w *window) fill() error {
	switch w.layout {
	case bitLayout:
		bits, err := w.bits(1)
		w.out = append(w.out, bits)
		return err
	case fixedLayout:
		return w.fixed()
	case codedLayout:
		return w.indices()
	case viewLayout:
		return w.views()
	case textLayout:
		return w.byWidth(loadText[int32], loadText[int64])
	case listLayout:
		return w.byWidth(loadList[int32], loadList[int64])
	case listViewLayout:
		return w.byWidth(loadListView[int32], loadListView[int64])
	case fixedListLayout:
		if items := w.children[0].rows; w.from+w.count > items/w.width {
			return corrupt("it has %d elements, too few for %d lists of %d", items, w.from+w.count, w.width)
		}
		return w.child(0, w.from*w.width, w.count*w.width)
	case structLayout:
		return w.fields()
	case sparseLayout, denseLayout:
		return w.union()
	case runLayout:
		switch w.children[0].width {
		case 2:
			return loadRuns[int16](w)
		case 4:
			return loadRuns[int32](w)
		}
		return loadRuns[int64](w)
	}
	return nil
}

func (w *window) byWidth(narrow, wide func(*window) error) error {
	if w.width == 4 {
		return narrow(w)
	}
	return wide(w)
}

func (w *window) isValid(i int) bool { return w.valid == nil || w.valid[i>>3]>>(i&7)&1 != 0 }

func (w *window) badRow(i int, format string, args ...any) error {
	return corrupt("row %d has %s", w.from+int64(i), fmt.Sprintf(format, args...))
}

func (w *window) validity() error {
	switch w.layout {
	case nullLayout:
		w.nulls = int(w.count)
		return nil
	case sparseLayout, denseLayout, runLayout:
		return nil
	}
	all, claimed := w.buffers[0].Bytes(), w.node.nulls
	if len(all) == 0 && claimed <= 0 {
		return nil
	}
	if int64(len(all)) < (w.rows+7)/8 {
		return corrupt("its bitmap of NULLs has %d bytes, too few for %d rows", len(all), w.rows)
	}
	// The claim is only compared, and once. Some writers leave it at -1.
	if w.from == 0 && w.count > 0 && claimed != -1 {
		if nulls := w.rows - int64(bitutil.CountSetBits(all, 0, int(w.rows))); nulls != claimed {
			return corrupt("it claims %d NULLs, and has %d", claimed, nulls)
		}
	}
	bits, err := w.bits(0)
	if err != nil {
		return err
	}
	if w.nulls = int(w.count) - bitutil.CountSetBits(bits.Bytes(), 0, int(w.count)); w.nulls > 0 {
		w.out[0], w.valid = bits, bits.Bytes()
	}
	return nil
}

// bits returns the window's part of a bitmap, which is a copy if it starts within a byte.
func (w *window) bits(buffer int) (*memory.Buffer, error) {
	shift := w.from & 7
	b, err := w.part(buffer, w.from>>3, (shift+w.count+7)>>3, 1)
	if err != nil || shift == 0 {
		return b, err
	}
	shifted := make([]byte, (w.count+7)>>3)
	bitutil.CopyBitmap(b.Bytes(), int(shift), int(w.count), shifted, 0)
	return memory.NewBufferBytes(shifted), nil
}

// part returns some items of a buffer, which are a copy if they are not aligned.
func (n *node) part(buffer int, first, count, size int64) (*memory.Buffer, error) {
	b := n.buffers[buffer]
	if count == 0 || size == 0 {
		return noBytes, nil
	}
	if first+count > int64(b.Len())/size {
		return nil, corrupt("a buffer has %d bytes, too few for %d items of %d", b.Len(), first+count, size)
	}
	b = memory.SliceBuffer(b, int(first*size), int(count*size))
	if alignment := min(size&-size, 8); uintptr(unsafe.Pointer(&b.Bytes()[0]))%uintptr(alignment) != 0 {
		aligned := scan.Bytes(make([]int64, (b.Len()+7)/8))
		return memory.NewBufferBytes(aligned[:copy(aligned, b.Bytes())]), nil
	}
	return b, nil
}

// items is valid only while b is reachable.
func items[T any](b *memory.Buffer) []T {
	return unsafe.Slice((*T)(unsafe.Pointer(unsafe.SliceData(b.Bytes()))), b.Len()/int(unsafe.Sizeof(*new(T))))
}

// take adds the window's part of a buffer to the array, and returns it.
func take[T any](w *window, buffer int, count int64) ([]T, error) {
	b, err := w.part(buffer, w.from, count, int64(unsafe.Sizeof(*new(T))))
	if err != nil {
		return nil, err
	}
	w.out = append(w.out, b)
	return items[T](b), nil
}

// replace swaps the buffer that was taken last.
func replace[T scan.Value](w *window, values []T) {
	w.out[len(w.out)-1] = memory.NewBufferBytes(scan.Bytes(values))
}

type offset interface{ int32 | int64 }

// takeOffsets returns offsets that ascend within a limit.
func takeOffsets[T offset](w *window, limit int64) ([]T, error) {
	if w.count == 0 { // writers may leave out the one offset
		none := make([]T, 1)
		w.out = append(w.out, memory.NewBufferBytes(scan.Bytes(none)))
		return none, nil
	}
	offsets, err := take[T](w, 1, w.count+1)
	if err != nil {
		return nil, err
	}
	from := offsets[0]
	for i, to := range offsets[1:] {
		if to < from || int64(to) > limit || from < 0 {
			return nil, w.badRow(i, "offsets %d to %d, into a length of %d", from, to, limit)
		}
		from = to
	}
	return offsets, nil
}

// The layouts with children.

func (w *window) child(k int, from, count int64) error {
	data, err := w.children[k].load(from, count)
	if err != nil {
		return fmt.Errorf("in %q: %w", w.children[k].name, err)
	}
	w.parts = append(w.parts, data)
	return nil
}

func (w *window) fields() error {
	for k := range w.children {
		if err := w.child(k, w.from, w.count); err != nil {
			return err
		}
	}
	return nil
}

func loadList[T offset](w *window) error {
	offsets, err := takeOffsets[T](w, w.children[0].rows)
	if err != nil {
		return err
	}
	first := offsets[0]
	if err := w.child(0, int64(first), int64(offsets[w.count]-first)); err != nil {
		return err
	}
	if first != 0 {
		moved := make([]T, len(offsets))
		for i, at := range offsets {
			moved[i] = at - first
		}
		replace(w, moved)
	}
	if pairs := w.parts[0]; w.typ.ID() == arrow.MAP && pairs.NullN()+pairs.Children()[0].NullN() > 0 {
		return corrupt("a map has a NULL for a key")
	}
	return nil
}

// isScattered reports whether any row may use any part of a child, so that each
// piece of a batch would have to check all of it.
func (f *field) isScattered() bool {
	return f.layout == listViewLayout || f.layout == denseLayout || slices.ContainsFunc(f.children, (*field).isScattered)
}

func loadListView[T offset](w *window) error {
	offsets, err := take[T](w, 1, w.count)
	if err != nil {
		return err
	}
	sizes, err := take[T](w, 2, w.count)
	if err != nil {
		return err
	}
	limit := w.children[0].rows
	for i, at := range offsets {
		if (at < 0 || sizes[i] < 0 || int64(sizes[i]) > limit-int64(at)) && w.isValid(i) {
			return w.badRow(i, "%d elements from offset %d, of %d", sizes[i], at, limit)
		}
	}
	return w.child(0, 0, limit)
}

func (w *window) union() error {
	codes, err := take[int8](w, 0, w.count)
	if err != nil {
		return err
	}
	variants := w.typ.(arrow.UnionType).ChildIDs()
	for i, code := range codes {
		if code < 0 || variants[code] < 0 {
			return w.badRow(i, "the unknown type code %d", code)
		}
	}
	if w.layout == sparseLayout {
		return w.fields()
	}
	offsets, err := take[int32](w, 1, w.count)
	for i, at := range offsets {
		if rows := w.children[variants[codes[i]]].rows; at < 0 || int64(at) >= rows {
			return w.badRow(i, "the offset %d, into a variant of %d rows", at, rows)
		}
	}
	for k := 0; err == nil && k < len(w.children); k++ {
		err = w.child(k, 0, w.children[k].rows)
	}
	return err
}

// loadRuns keeps the runs that the window touches, with their ends counted from its start.
func loadRuns[T int16 | int32 | int64](w *window) error {
	stored := w.children[0]
	b, err := stored.part(1, 0, stored.rows, stored.width)
	if err != nil {
		return err
	}
	all := items[T](b)
	if stored.nulls > 0 || w.count > 0 && (len(all) == 0 || int64(all[len(all)-1]) < w.from+w.count) {
		return corrupt("its runs do not cover its %d rows", w.rows)
	}
	first, ends, last := 0, []T{}, int64(0)
	if w.count > 0 && w.from > 0 {
		first, _ = slices.BinarySearch(all, T(w.from+1))
	}
	for run := first; last < w.count; run++ {
		end := int64(all[run])
		if end <= w.from+last || run+1 < len(all) && all[run+1] <= all[run] {
			return corrupt("the ends of its runs do not ascend at run %d", run)
		}
		last = min(end-w.from, w.count)
		ends = append(ends, T(last))
	}
	w.parts = append(w.parts, scan.Fixed(stored.typ, ends, &scan.Nulls{}).Data())
	return w.child(1, int64(first), int64(len(ends)))
}
