package ipc

import (
	"encoding/binary"
	"slices"
	"unicode/utf8"
	"unsafe"

	"github.com/apache/arrow/go/v15/arrow"
)

const notUTF8 = "a string that is not valid UTF-8"

func loadText[T offset](w *window) error {
	data := w.buffers[2].Bytes()
	offsets, err := takeOffsets[T](w, int64(len(data)))
	w.out = append(w.out, w.buffers[2])
	if err != nil || !w.typ.(arrow.BinaryDataType).IsUtf8() {
		return err
	}
	// Each string is valid if all together are, and none starts within a character.
	end := offsets[w.count]
	splits := func(at T) bool { return at < end && !utf8.RuneStart(data[at]) }
	if all := data[offsets[0]:end]; isASCII(all) || utf8.Valid(all) && !slices.ContainsFunc(offsets, splits) {
		return nil
	}
	for i := range int(w.count) { // the bytes of a NULL may be anything
		if w.isValid(i) && !utf8.Valid(data[offsets[i]:offsets[i+1]]) {
			return w.badRow(i, notUTF8)
		}
	}
	return nil
}

const highBits = 0x8080808080808080

func isASCII(b []byte) bool {
	for ; len(b) >= 32; b = b[32:] {
		if uint64(word(b, 0)|word(b, 1)|word(b, 2)|word(b, 3))&highBits != 0 {
			return false
		}
	}
	return !slices.ContainsFunc(b, func(c byte) bool { return c >= utf8.RuneSelf })
}

// view is a slot of a string view or a binary view. A text of up to maxInline bytes
// lies in the slot itself, from prefix on.
type view struct{ size, prefix, buffer, offset uint32 }

const maxInline = 12

func (v *view) inline() []byte { return (*[maxInline]byte)(unsafe.Pointer(&v.prefix))[:v.size] }

// viewed is what the views of a window use of one buffer.
type viewed struct {
	data     []byte
	from, to int
	bytes    int  // the sum of their sizes
	singly   bool // each must be checked for UTF-8 by itself
}

func (w *window) views() error {
	views, err := take[view](w, 1, w.count)
	if err != nil {
		return err
	}
	w.out = append(w.out, w.buffers[2:]...)
	buffers := make([]viewed, len(w.buffers)-2)
	for k, b := range w.buffers[2:] {
		buffers[k] = viewed{data: b.Bytes(), from: b.Len()}
	}
	isString := w.typ.ID() == arrow.STRING_VIEW
	for i := range views {
		v := &views[i]
		if v.size <= maxInline {
			if (v.prefix|v.buffer|v.offset)&(highBits>>32) != 0 && isString && w.isValid(i) && !utf8.Valid(v.inline()) {
				return w.badRow(i, notUTF8)
			}
			continue
		}
		if !w.isValid(i) {
			continue
		}
		from, to := int(v.offset), int(v.offset)+int(v.size)
		if int32(v.size|v.buffer|v.offset) < 0 || int(v.buffer) >= len(buffers) || to > len(buffers[v.buffer].data) {
			return w.badRow(i, "a view of %d bytes at offset %d of buffer %d, which are not there", int32(v.size), int32(v.offset), int32(v.buffer))
		}
		b := &buffers[v.buffer]
		if binary.NativeEndian.Uint32(b.data[from:]) != v.prefix {
			return w.badRow(i, "a view whose prefix is not that of its text")
		}
		b.from, b.to, b.bytes = min(b.from, from), max(b.to, to), b.bytes+int(v.size)
		if !utf8.RuneStart(byte(v.prefix)) || to < len(b.data) && !utf8.RuneStart(b.data[to]) {
			b.singly = true
		}
	}
	if !isString {
		return nil
	}
	return w.checkViewedText(views, buffers)
}

// checkViewedText takes the strings of a buffer together where they lie close, which
// is faster, and does not look at a shared one again for each of its views.
func (w *window) checkViewedText(views []view, buffers []viewed) error {
	for k := range buffers {
		if b := &buffers[k]; b.bytes > 0 {
			b.singly = b.singly || b.to-b.from > 4*b.bytes || !utf8.Valid(b.data[b.from:b.to])
		}
	}
	if !slices.ContainsFunc(buffers, func(b viewed) bool { return b.singly }) {
		return nil
	}
	for i, v := range views {
		if v.size > maxInline && w.isValid(i) && buffers[v.buffer].singly && !utf8.Valid(buffers[v.buffer].data[v.offset:][:v.size]) {
			return w.badRow(i, notUTF8)
		}
	}
	return nil
}
